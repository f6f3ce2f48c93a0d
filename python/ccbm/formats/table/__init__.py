"""Task tables: CSV, workbooks and data frames."""
