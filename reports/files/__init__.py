"""The files and folders that a run writes, and those that a user gives it."""
