"""What users report of the work done, and the table on which they do."""
