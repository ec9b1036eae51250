"""The conformance suite: drivers, generators, the judge and the command line."""
