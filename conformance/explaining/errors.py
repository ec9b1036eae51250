"""Each GL error of a stream, with its reason."""

from collections.abc import Callable, Iterator

from conformance.referee import Verdict
from reference import gl
from reference.api.enums import error_name
from reference.permitted.expectation import ErrorQuery, Expectation, Raised

Place = Callable[[int], str]  # of a call, as "line 6"

_ENUM, _VALUE, _OPERATION = gl.INVALID_ENUM, gl.INVALID_VALUE, gl.INVALID_OPERATION
_REASONS = {
    ("RenderMode", _OPERATION): "no array has been given for that mode yet",
    ("RenderMode", _ENUM): "the mode is none of GL_RENDER, GL_FEEDBACK and GL_SELECT",
    ("FeedbackBuffer", _OPERATION): "a feedback pass is under way",
    ("FeedbackBuffer", _ENUM): "the type is not one of the five feedback types",
    ("FeedbackBuffer", _VALUE): "the size is negative",
    ("SelectBuffer", _OPERATION): "a selection pass is under way",
    ("SelectBuffer", _VALUE): "the size is negative",
    ("LoadName", _OPERATION): "the name stack is empty (glPushName must come first)",
    ("PopName", gl.STACK_UNDERFLOW): "the name stack is empty",
    ("PushName", gl.STACK_OVERFLOW): "the name stack is full",
    ("End", _OPERATION): "no glBegin is open",
    ("NewList", _OPERATION): "another list is still open",
    ("NewList", _VALUE): "no list may have the name 0",
    ("EndList", _OPERATION): "no list is open",
    ("Ortho", _VALUE): "two opposite planes are the same",
    ("Frustum", _VALUE): "two opposite planes are the same, or near or far is not positive",
    ("Material", _VALUE): "the shininess is not from 0 to 128",
}
_BY_CODE = {
    _ENUM: "it does not take that constant",
    _VALUE: "a number is out of its range",
    _OPERATION: "the objects that it needs are not bound, or do not allow it",
    gl.STACK_OVERFLOW: "the stack is full",
    gl.STACK_UNDERFLOW: "nothing has been pushed on that stack",
}
MOST_SUSPECTS = 5


def _reason(event: Raised) -> str:
    if event.is_misplaced:
        return "it is not allowed between glBegin and glEnd"
    reasons = (_REASONS.get((event.rule, code)) or _BY_CODE[code] for code in sorted(event.codes))
    return ", and ".join(reasons)


def errors_of(verdict: Verdict, expectation: Expectation, place: Place) -> Iterator[str]:
    """``expectation`` is the specification's, whatever course this driver took."""
    events = [each for each in expectation.events if isinstance(each, Raised)]
    doubted = any(e.kind in ("error", "state") for e in verdict.judgement.discrepancies)
    verb = "must raise" if doubted or verdict.observation.failure else "raised"
    for event in (each for each in events if not each.optional):
        name = verdict.stream[event.call].name
        who = f"a command in the list of {name}" if event.is_from_a_list else name
        codes = " or ".join(map(error_name, sorted(event.codes)))
        yield f"{place(event.call).capitalize()}: {who} {verb} {codes}, because {_reason(event)}."
    asked = (each.call for each in expectation.events if isinstance(each, ErrorQuery))
    seen = {*map(verdict.observation.returned.get, asked), *verdict.observation.final_errors}
    others = seen - {code for each in events if each.rule for code in each.codes} - {0, None}
    suspects = list(dict.fromkeys(place(each.call) for each in events if not each.rule))
    for code in sorted(each for each in others if isinstance(each, int)) if suspects else ():
        where = ", ".join(suspects[:MOST_SUSPECTS]) + " or later" * bool(suspects[MOST_SUSPECTS:])
        yield (
            f"The driver raised {error_name(code)}. It may come from a call that cannot affect "
            f"a pass, and whose arguments are not checked: {where}."
        )
