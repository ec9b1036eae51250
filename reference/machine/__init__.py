"""Commands, constants and objects that the registry of OpenGL lists."""
