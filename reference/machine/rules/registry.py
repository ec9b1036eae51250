"""The tables of rules, and the checks that many rules share."""

import math
from collections.abc import Callable, Container, Sequence
from typing import Any, TypeVar

from reference import gl
from reference.errors import GLError, Refused
from reference.machine.steps import Step, Values

RULES: dict[str, Callable[..., None]] = {}
DEREFERENCING: dict[str, Callable[..., list[Step]]] = {}

Rule = TypeVar("Rule", bound=Callable[..., Any])


def _registrar(table: dict[str, Any]) -> Callable[[str], Callable[[Rule], Rule]]:
    def named(name: str) -> Callable[[Rule], Rule]:
        def register(function: Rule) -> Rule:
            table[name] = function
            return function

        return register

    return named


rule = _registrar(RULES)
# For commands that read client memory: they give the steps to execute or to compile.
dereferencing = _registrar(DEREFERENCING)


def check(*, enum: bool = True, value: bool = True, operation: bool = True) -> None:
    """Raise the errors whose conditions are false. Where several are, any one is right."""
    conditions = {gl.INVALID_ENUM: enum, gl.INVALID_VALUE: value, gl.INVALID_OPERATION: operation}
    if codes := [code for code, holds in conditions.items() if not holds]:
        raise GLError(*codes)


def finite(*numbers: float) -> None:
    """For arguments whose range is checked: nothing says how these two fare in the check."""
    if not all(map(math.isfinite, numbers)):
        raise Refused("the result of an infinity or a NaN is unspecified (2.1.1)")


def modelled(value: int, known: Container[int], what: str) -> None:
    """For arguments that some version or extension may accept, so that no error is certain."""
    if value not in known:
        raise Refused(f"the model lacks {what} 0x{value:04X}")


def first(values: Values, count: int) -> Sequence[float]:
    """The values that the driver reads for a parameter that has ``count`` of them."""
    check(enum=values.is_array or count == 1)
    if len(values.numbers) < count:
        raise Refused(f"the driver reads {count} values; the array has {len(values.numbers)}")
    return values.numbers[:count]
