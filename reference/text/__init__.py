"""Reading calls from text: plain lines at speed, and C or PyOpenGL as people paste it."""
