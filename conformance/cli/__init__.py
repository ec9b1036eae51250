"""The ``glfeedback`` command: one module for each of its subcommands."""

from conformance.cli.main import main

__all__ = ["main"]
