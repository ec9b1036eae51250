"""A wrong call of each command that a stream has, made from the right one."""

import copy
from collections.abc import Iterator

import numpy as np

from conformance.strategies.stream_builder import StreamBuilder
from reference.errors import Refused
from reference.machine.interpreter import Interpreter
from reference.permitted.expectation import Raised
from reference.stream import Call, call

NO_CONSTANT = 0x7BAD  # no version or extension has given it a meaning
_WRONG = {"sizei": -1, "enum": NO_CONSTANT}


def _wrong_calls(right: Call, avoided: frozenset[str]) -> Iterator[Call]:
    for i, parameter in enumerate(right.command.parameters[: len(right.args)]):
        is_avoided = parameter.name == "stride" and "negative-stride-kept" in avoided
        if parameter.type in _WRONG and not (parameter.is_array or is_avoided):
            yield Call(right.name, (*right.args[:i], _WRONG[parameter.type], *right.args[i + 1 :]))


def _must_fail(context: Interpreter, wrong: Call) -> bool:
    trial = copy.deepcopy(context, {id(context.expectation): type(context.expectation)()})
    trial.lists.open = None
    try:
        trial.issue(wrong)
    except Refused:
        return False
    return any(isinstance(each, Raised) and not each.optional for each in trial.expectation.events)


@np.errstate(all="ignore")  # as in Interpreter.run
def add_to(builder: StreamBuilder) -> None:
    """Each comes after the right call, whose effect it must leave alone."""
    context, calls, seen = Interpreter(builder.capabilities.completed()), [], set()
    for right in builder.calls:
        calls.append(right)
        if right.command.per_vertex or right.name in ("glBegin", "glRenderMode"):
            continue
        context.issue(right)
        key = (right.name, context.lists.open is None)
        if key not in seen and not right.name.endswith("Buffer"):
            seen.add(key)
            for wrong in _wrong_calls(right, builder.avoided):
                calls += [wrong, call("glGetError")] * _must_fail(context, wrong)
    builder.calls = calls
