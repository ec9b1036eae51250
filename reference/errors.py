"""The two ways in which the model stops a call."""


class GLError(Exception):
    """The call raises one of these GL errors, and is ignored (2.5)."""

    def __init__(self, *codes: int, clause: str = "error.other") -> None:
        super().__init__(clause)
        self.codes = frozenset(codes)
        self.clause = clause


class Refused(Exception):
    """The stream is unsafe to run, undefined, or outside the model: nothing can be judged."""

    def __init__(self, reason: str, call: int | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.call = call


class InputError(Exception):
    """A user's file or option is wrong. The message names the place and the cause."""
