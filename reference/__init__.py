"""The OpenGL specification of feedback and selection, as code. Needs numpy and no GL."""
