"""One module for each command of ``glfeedback``: ``add_arguments``, and ``run`` for the status."""
