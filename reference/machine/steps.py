"""A call as it is executed: the rule of its command, and its arguments in one form."""

from functools import cache
from typing import Any, NamedTuple

from reference.api.commands import COMMANDS
from reference.stream import Call


class Values(NamedTuple):
    """The values of a command that has many spellings, such as glColor4ubv."""

    numbers: tuple[float, ...]
    type: str
    is_array: bool
    error: float = 0.0  # of a conversion that has been made already


class Step(NamedTuple):
    """A command as it is executed, or kept in a display list."""

    rule: str
    args: tuple[Any, ...]
    per_vertex: bool = False
    clause: str = ""  # of the way in which it was given, if that has one of its own

    @staticmethod
    def of(call: Call) -> "Step":
        rule, per_vertex, component, lead, is_array = _form_of(call.name)
        args = call.args
        if component:
            values = _new(Values, (args[-1] if is_array else args[lead:], component, is_array, 0.0))
            args = (*args[:lead], values) if lead else (values,)
        return _new(Step, (rule, args, per_vertex, ""))


_new = tuple.__new__  # several times as fast as a named tuple's own constructor


@cache
def _form_of(name: str) -> tuple[str, bool, str | None, int, bool]:
    command = COMMANDS[name]
    is_array = bool(command.component) and command.parameters[-1].is_array
    return command.rule, command.per_vertex, command.component, command.leading, is_array
