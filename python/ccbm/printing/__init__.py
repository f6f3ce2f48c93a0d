"""A plan as plain text and as a notebook shows it. The reports and the exports share these words."""
