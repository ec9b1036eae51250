"""How much of a trace is accepted. docs/traces.md states these."""

MAX_FILE_BYTES = 4 << 30
MAX_LINE = 1 << 30  # characters; the middle of a long array is passed over, not held
MAX_CALL_TEXT = 4 << 20  # characters of one call that are held
MAX_ARRAY_BYTES = 256 << 20  # of one blob
MAX_KEPT_CALLS = 5_000_000  # in the stream of one context
MAX_KEPT_BYTES = 1 << 30  # of all the arrays in it
MAX_FONT_LISTS = 1 << 16  # made by one call
