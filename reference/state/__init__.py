"""What a context remembers: its variables, its arrays and the vertices that it was given."""
