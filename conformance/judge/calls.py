"""Judging what single calls return: errors, queries and pixel reads; and stray writes."""

from dataclasses import replace

from conformance.judge.discrepancy import Judgement
from conformance.observation import FOREIGN_POINTER, UNWRITTEN, Observation, Pixels
from reference import gl
from reference.api.enums import error_name, name_of
from reference.permitted.expectation import ErrorQuery, Expectation, PixelRead, Raised, Returns
from reference.stream import Call, Stream

NO_ERROR = "no error"  # how the manner of a missing error starts
WITHOUT_CAUSE = "without cause"  # how that of a needless one ends
FIRST_KEPT = "error.first-kept"


class ErrorFlags:
    """The first error must be kept. Later ones may be, in flags that drain in any order (2.5)."""

    def __init__(self, stream: Stream, judgement: Judgement) -> None:
        self.stream, self.judgement = stream, judgement
        self.required: Raised | None = None
        self.optional: list[Raised] = []
        self.overtaken = False  # whether a later error came back while the required one has not
        self.was_set = False  # since glGetError last gave GL_NO_ERROR
        self.blamed: set[int] = set()  # the wrong codes since then: a flag may never clear

    def raised(self, event: Raised) -> None:
        if self.required and not event.optional:
            self.judgement.count((FIRST_KEPT,))
        if event.optional or self.required:
            self.optional.append(event)
        else:
            self.required, self.overtaken = event, False

    def returned(self, query: ErrorQuery, code: int) -> None:
        required, judgement = self.required, self.judgement
        judgement.count(required.clauses if required else ("error.none", *query.clauses))
        if required and code in required.codes:
            self.required = None
            self._drained(required, code)
        elif later := next((event for event in self.optional if code in event.codes), None):
            self.optional.remove(later)
            self._drained(later, code)
            self.overtaken = True
            if required and later.call <= required.call:
                self.optional.append(required)
                self.required = None
        elif required:
            self.required = None
            self.optional.append(required)  # the code may be another call's
            self._report_wrong(required, code)
        elif code != gl.NO_ERROR and code not in self.blamed:
            self._report_needless(query, code)
        self.was_set = code != gl.NO_ERROR
        if not self.was_set:
            self.optional.clear()
            self.blamed.clear()

    def _drained(self, event: Raised, code: int) -> None:
        """The code may be another call's instead, and then a flag of this one is still set."""
        self.optional = [
            replace(other, codes=other.codes | event.codes) if code in other.codes else other
            for other in self.optional
        ]

    def _report_wrong(self, event: Raised, code: int) -> None:
        """A wrong code may be any call's. Only with no code is it sure what this one raised."""
        self.blamed.add(code)
        wanted = " or ".join(error_name(each) for each in sorted(event.codes))
        name, got = self.stream[event.call].name, error_name(code) if code else NO_ERROR
        message = f"{name} must raise {wanted}, but glGetError then gave {got}."
        clauses = event.clauses
        if code == gl.NO_ERROR and self.overtaken:
            message = f"{name} must raise {wanted}, but glGetError gave only a later call's error."
            clauses, got = (FIRST_KEPT, *clauses), "a later error"
        elif code == gl.NO_ERROR:
            message = f"{name} raised no error; it must raise {wanted}."
        if event.clauses[0] == "error.negative-size" and code == gl.INVALID_ENUM:
            message += " Microsoft's reference page gives GL_INVALID_ENUM here; it is mistaken."
        self.judgement.report("error", clauses, event.call, message, manner=f"{got} for {wanted}")

    def _report_needless(self, query: ErrorQuery, code: int) -> None:
        self.blamed.add(code)
        name = error_name(code)
        message = f"{name} was raised where no call is in error."
        if self.was_set or self.optional:
            message = f"glGetError gave a further error, {name}, which no call accounts for."
        clauses = (*query.clauses, "error.none")
        manner = f"{name} {WITHOUT_CAUSE}"
        self.judgement.report("error", clauses, query.call, message, manner=manner)


def judge_calls(
    stream: Stream, expectation: Expectation, observation: Observation, judgement: Judgement
) -> None:
    flags = ErrorFlags(stream, judgement)
    first_reads: dict[tuple[int, tuple[int, ...]], object] = {}
    for event in expectation.events:
        returned = observation.returned.get(event.call)
        if isinstance(event, Raised):
            flags.raised(event)
        elif isinstance(event, ErrorQuery):
            flags.returned(event, returned if isinstance(returned, int) else gl.NO_ERROR)
        elif isinstance(event, Returns):
            _judge_value(stream, event, returned, judgement)
        elif (event.picture, event.area) not in first_reads:
            first_reads[event.picture, event.area] = returned
        else:
            _judge_pixels(event, first_reads[event.picture, event.area], returned, judgement)
    if stream and expectation.shows_last_errors:
        passes = expectation.passes
        clauses = tuple(c for each in passes for c in each.clauses if c.endswith("size-zero"))
        for code in (*observation.final_errors, gl.NO_ERROR):
            flags.returned(ErrorQuery(len(stream) - 1, clauses), code)


def is_the_value(call: Call, value: int | None, returned: object) -> bool:
    """A float has 24 bits, and a query may round a larger integer either way (6.1.2)."""
    if call.name == "glGetFloatv" and value and isinstance(returned, float):
        return (
            abs(returned - value) < 2 ** max(value.bit_length() - 24, 0) and returned.is_integer()
        )
    return returned == value


def _judge_value(stream: Stream, event: Returns, returned: object, judgement: Judgement) -> None:
    judgement.count(event.clauses)
    call = stream[event.call]
    if is_the_value(call, event.value, returned):
        return

    def shown(value: object) -> str:
        if call.name == "glGetPointerv" and isinstance(value, int):
            return (
                "another address" if value == FOREIGN_POINTER else f"the array of call {value + 1}"
            )
        if call.name == "glGetError" and isinstance(value, int) and value:
            return error_name(value)
        if isinstance(value, int | float) and value in _NAMED_VALUES:
            return name_of(int(value))
        return "NULL" if value is None else str(value)

    what = f"{call.name}({name_of(call.args[0])})" if call.args else call.name
    asked = name_of(call.args[0]) if call.name.startswith("glGet") and call.args else call.name
    message = f"{what} gave {shown(returned)}, not {shown(event.value)}."
    if returned == UNWRITTEN:
        message = f"{what} wrote nothing; it must give {shown(event.value)}."
    judgement.report(
        "result",
        event.clauses,
        event.call,
        message,
        record=asked,
        manner="never written" * (returned == UNWRITTEN),
        values=(returned,) if isinstance(returned, int | float) else (),
    )


_NAMED_VALUES = {
    gl.RENDER,
    gl.FEEDBACK,
    gl.SELECT,
    *range(gl.TYPE_2D, gl.TYPE_4D_COLOR_TEXTURE + 1),
}


def _judge_pixels(event: PixelRead, first: object, returned: object, judgement: Judgement) -> None:
    # A hidden window may not own its pixels. A cleared picture that reads as one colour shows
    # that this one does.
    if event.clauses and isinstance(first, Pixels) and first.uniform:
        judgement.count(event.clauses)
        if returned != first:
            message = "Pixels changed although nothing was drawn in GL_RENDER mode."
            judgement.report("pixels", event.clauses, event.call, message)


def judge_writes(
    stream: Stream, expectation: Expectation, observation: Observation, judgement: Judgement
) -> None:
    """An array may change when it is bound and during its passes; its surroundings never."""
    for write in observation.writes:
        selection = stream[write.array].name == "glSelectBuffer"
        call = min(write.until, len(stream) - 1)
        own = [each for each in expectation.passes if each.array == write.array]
        if write.outside is not None:
            size = max(stream[write.array].args[0], 0)
            message = f"Value {write.outside} of an array of size {size} was written."
            clause = "select.bounds" if selection else "overflow.bounds"
            judgement.report(
                "stray write",
                (clause,),
                call,
                message,
                record=stream[write.array].name,
                manner="before the array" if write.outside < 0 else "past its end",
            )
        elif write.until != write.array and not any(
            each.start <= write.until and (each.end is None or write.after < each.end)
            for each in own
        ):
            message = f"The array of call {write.array + 1} changed while no pass was using it."
            feedback = ("mode.outside", "mode.rebind", "list.immediate", "error.no-effect")
            clauses = ("select.outside", "select.switch", "select.lists") if selection else feedback
            judgement.report(
                "stray write",
                clauses,
                call,
                message,
                record=stream[write.array].name,
                manner="outside its passes",
            )
