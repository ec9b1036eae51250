"""Telling the author of a program what its calls did, and why."""
