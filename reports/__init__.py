"""Results, and what people and CI systems read of them. Knows no GL context and no pytest."""
