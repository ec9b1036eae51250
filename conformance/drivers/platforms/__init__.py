"""One module for each way to get a context."""
