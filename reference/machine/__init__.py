"""The state machine: what each command does to a context, and the errors that it raises."""
