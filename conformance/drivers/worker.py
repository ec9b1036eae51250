"""The process that holds the GL contexts, so that a crash or a hang takes nothing else with it.

It reads pickled requests from the pipe that was its standard input, and answers on the one that was
its standard output. It exits when the first closes, even while the driver hangs, so it cannot
outlive its parent.
"""

import ctypes
import gc
import mmap
import os
import pickle
import queue
import signal
import sys
import threading
from functools import partial
from typing import Any, BinaryIO

from conformance.drivers import contexts, entry_points, introspection
from conformance.drivers.base import (
    CAUGHT_CRASH,
    OPENED,
    PROGRESS_BYTES,
    DriverOptions,
    DriverUnavailable,
    Identity,
)
from conformance.drivers.entry_points import EntryPoints
from conformance.drivers.executor import Executor
from conformance.observation import Observation
from reference.capabilities import Capabilities
from reference.stream import Call, Stream

STREAMS_PER_CONTEXT = 400  # a context's shader cache only grows


class Worker:
    def __init__(self, options: DriverOptions, known: tuple[Identity, Capabilities] | None) -> None:
        self.progress = _progress()
        before = introspection.loaded_files()
        kind = contexts.class_named(options.driver)
        assert issubclass(kind, contexts.Platform)
        self.platform = kind(options)
        self.api = EntryPoints(self.platform.address_of)
        self.description = known or self._describe(options, before)
        self.shared: tuple[Any, Executor] | None = None
        self.uses = 0

    def _describe(self, options: DriverOptions, before: set[str]) -> tuple[Identity, Capabilities]:
        context = self.platform.create()
        capabilities = introspection.capabilities_of(self.api, options)
        identity = introspection.identity_of(self.api, options, before)
        self.platform.destroy(context)
        return identity, capabilities

    def _new_context(self, lasting: bool = False) -> tuple[Any, Executor]:
        if self.platform.has_one_context:
            self._discard_shared()
        create = self.platform.create_lasting if lasting else self.platform.create
        context = create()
        os.write(2, OPENED)
        return context, Executor(self.api, self.description[1], self.platform.window_framebuffer)

    def run(self, stream: Stream, fresh: bool) -> Observation:
        self.progress[0] = 0
        if fresh:
            context, executor = self._new_context()
            observation = executor.run(stream, self.progress)
            self.progress[0] = len(stream) + 1
            names = [call.name for call in stream if call.name in ("glBegin", "glEnd")]
            if names[-1:] == ["glBegin"]:  # some drivers cannot leave a context in a primitive
                executor.if_present("glEnd")
            # Some cannot destroy a context with rendering under way, which must not cost a pass.
            if any(call.name == "glRenderMode" for call in stream):
                executor.if_present("glFinish")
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
            self.shared[1].if_present("glFinish")
            self.platform.destroy(self.shared[0])
        self.shared = None


def _progress() -> memoryview:
    """Memory that the parent can still read after a crash."""
    try:
        return memoryview(mmap.mmap(2, PROGRESS_BYTES)).cast("q")
    except (OSError, ValueError):
        return memoryview(bytearray(PROGRESS_BYTES)).cast("q")


def _send(output: BinaryIO, message: object) -> None:
    pickle.dump(message, output, pickle.HIGHEST_PROTOCOL)
    output.flush()


def _receive(source: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            requests.put(pickle.load(source))
    finally:
        os._exit(0)


def _is_a_crash(error: Exception) -> bool:
    """On Windows, ctypes catches what would have ended the process, and raises it like this."""
    code = getattr(error, "winerror", None) or 0
    is_fault = str(error).startswith("exception: ") or code & 0xC0000000
    return isinstance(error, OSError) and bool(is_fault)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()
    gc.set_threshold(50_000)
    source, output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, a library that is being loaded looks at the standard input, and would wait for a
    # thread that reads it. And what a driver prints must not mix with the answers.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(0x8003)  # no dialog waits for a click after a crash
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(source, requests), daemon=True).start()
    verb, options, known = requests.get()
    try:
        if verb == "devices":
            _send(output, [len(contexts.EGL(options).devices())])
            os._exit(0)
        worker = Worker(options, known)
        _send(output, worker.description)
        while True:
            calls, fresh = requests.get()
            _send(output, worker.run(tuple(map(partial(tuple.__new__, Call), calls)), fresh))
    except DriverUnavailable as error:
        _send(output, DriverUnavailable(str(error)))
    except Exception as error:  # our own failure must not be taken for a crash of the driver
        if _is_a_crash(error):
            os.write(2, f"\n{error}\n".encode(errors="replace"))
            os._exit(CAUGHT_CRASH)
        cause = contexts.described(error, options.driver.rpartition(":")[0])
        who = options.driver if contexts.is_python_name(options.driver) else "the harness"
        _send(output, DriverUnavailable(f"{who} failed: {cause}"))
    os._exit(0)


def serve() -> None:
    """Fork a worker whenever one is wanted."""
    from conformance.drivers import forking

    entry_points.load()
    forking.serve(main)
