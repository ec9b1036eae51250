"""Running the catalogue's streams, each in a new context, and ahead of its turn if that is safe."""

from conformance.deviations.experiments import Recognizer
from conformance.deviations.signature import SignedInterpreter
from conformance.deviations.verdict import Verdict
from conformance.drivers.queued import RunQueue, Ticket
from reference.calls_format import Run
from reference.stream import Stream


class Questions:
    """A second process answers them, while the first is free to try rewrites."""

    def __init__(self, recognizer: Recognizer) -> None:
        self.recognizer = recognizer
        with recognizer.driver.for_short_streams():
            self.queue = RunQueue.beside(recognizer.driver.driver)
        self.open: dict[str, tuple[Stream, SignedInterpreter, Ticket | None]] = {}

    def put(self, name: str, stream: Stream, *, ahead: bool) -> None:
        """Raise Refused if the model refuses the stream."""
        model = self.recognizer.exact.model(stream)
        ticket = self.queue.put(Run(stream, fresh=True)) if self.queue and ahead else None
        self.open[name] = (stream, model, ticket)

    def answer(self, name: str) -> Verdict:
        stream, model, ticket = self.open.pop(name)
        logged = self.recognizer.driver
        if self.queue and ticket:
            self.queue.wait_for(ticket, logged.spare_work)
        if not (ticket and ticket.answer):
            with logged.for_short_streams():
                return self.recognizer.run(stream, fresh=True, model=model)
        return self.recognizer.exact.assess_run(stream, ticket.answer, model)

    def close(self) -> None:
        if self.queue:
            self.queue.close()
