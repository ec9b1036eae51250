"""A finding as a C program that needs nothing of ours."""
