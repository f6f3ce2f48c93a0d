"""The page in the browser: `workspace` and `grids` hold what the user has done, and `steps` show it."""
