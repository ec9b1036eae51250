"""The conformance suite: one module for each area of the specification."""
