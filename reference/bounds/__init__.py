"""Numbers with error bounds, and the matrices and records that are made of them."""
