"""The process that holds the GL contexts, so that a crash or a hang takes nothing else with it.

It reads pickled requests on standard input and answers on standard output. It exits when its input
closes, even while the driver hangs, so it cannot outlive its parent.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

from conformance.drivers import contexts, introspection
from conformance.drivers.base import DriverOptions, DriverUnavailable
from conformance.drivers.entry_points import EntryPoints
from conformance.drivers.executor import Executor
from conformance.observation import Observation
from reference.stream import Stream

STREAMS_PER_CONTEXT = 400  # a context's shader cache only grows


class Worker:
    def __init__(self, options: DriverOptions, output: BinaryIO) -> None:
        self.output = output
        self.platform = contexts.PLATFORMS[options.driver](options)
        first = self.platform.create()
        self.api = EntryPoints(self.platform.address_of)
        try:
            self.description = introspection.describe(self.api, options)
        except AttributeError as error:
            raise DriverUnavailable(str(error)) from None
        self.platform.destroy(first)
        self.shared: tuple[Any, Executor] | None = None
        self.uses = 0

    def _new_context(self, lasting: bool = False) -> tuple[Any, Executor]:
        create = self.platform.create_lasting if lasting else self.platform.create
        return create(), Executor(self.api, self.description[1])

    def run(self, stream: Stream, fresh: bool, trace: bool) -> Observation:
        if fresh:
            context, executor = self._new_context()
            observation = executor.run(stream, (lambda n: _send(self.output, n)) if trace else None)
            _send(self.output, len(stream))
            names = [call.name for call in stream if call.name in ("glBegin", "glEnd")]
            if names[-1:] == ["glBegin"]:  # some drivers cannot leave a context in a primitive
                self.api.glEnd()
            # Some cannot destroy a context with rendering under way, which must not cost a pass.
            if any(call.name == "glRenderMode" for call in stream):
                self.api.glFinish()
            self.platform.destroy(context)
            return observation
        context, executor = self.shared = self.shared or self._new_context(lasting=True)
        self.platform.make_current(context)
        executor.save()
        observation = executor.run(stream)
        self.uses += 1
        if not executor.restore(stream) or self.uses % STREAMS_PER_CONTEXT == 0:
            self._discard_shared()
        return observation

    def _discard_shared(self) -> None:
        if self.shared:
            self.platform.make_current(self.shared[0])
            self.api.glFinish()
            self.platform.destroy(self.shared[0])
        self.shared = None


def _send(output: BinaryIO, message: object) -> None:
    pickle.dump(message, output, pickle.HIGHEST_PROTOCOL)
    output.flush()


def _receive(requests: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a driver prints must not mix with the answers
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(requests,), daemon=True).start()
    try:
        verb, options = requests.get()
        if verb == "devices":
            _send(output, [len(contexts.EGL(options).devices())])
            os._exit(0)
        worker = Worker(options, output)
        _send(output, worker.description)
        while True:
            _send(output, worker.run(*requests.get()))
    except Exception as error:  # our own failure must not be taken for a crash of the driver
        expected = isinstance(error, DriverUnavailable)
        _send(
            output, DriverUnavailable(str(error) if expected else f"the harness failed: {error!r}")
        )
    os._exit(0)
