"""The outputs that the specification permits for a stream, and the clauses that apply to each."""
