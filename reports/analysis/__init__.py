"""What follows from results: coverage, grouping and ranking."""
