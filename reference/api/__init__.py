"""The commands and constants of OpenGL, each declared once."""
