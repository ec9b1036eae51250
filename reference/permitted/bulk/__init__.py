"""The pipeline's answers for many primitives at once. Nothing here decides what is permitted."""
