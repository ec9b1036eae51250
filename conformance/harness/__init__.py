"""What runs the suite, and gathers a run's results."""
