"""A real driver, as the suite sees it: a worker process that is replaced when it dies."""

import contextlib
import copy
import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from conformance.drivers.base import (
    CAUGHT_CRASH,
    OPENED,
    PROGRESS_BYTES,
    Driver,
    DriverOptions,
    DriverUnavailable,
)
from conformance.drivers.executor import RESETTING
from conformance.drivers.isolation import Isolation, isolation_of
from conformance.observation import Failure, Observation
from reference.stream import Data, Stream

if TYPE_CHECKING:
    from conformance.drivers.forking import Forked

START_SECONDS, CHECK_SECONDS = 60, 10
_ROOT = Path(__file__).resolve().parents[2]
# -P keeps the current folder, which may have its own "reports", off the module path.
_WORKER = "import sys; sys.path.insert(0, sys.argv[1]); from conformance.drivers import worker; "
_COMMAND, _SERVER = (
    (sys.executable, "-P", "-c", f"{_WORKER}worker.{name}()", str(_ROOT))
    for name in ("main", "serve")
)
_DIED = object()


class WorkerFailed(Exception):
    def __init__(self, failure: Failure) -> None:
        super().__init__(failure.detail)
        self.failure = failure


class _Spawned(subprocess.Popen[bytes]):
    def end(self, grace: float = 0) -> int:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.wait(grace)
        self.kill()
        return self.wait()


def _launch(environment: dict[str, str], log: IO[bytes]) -> "_Spawned | Forked":
    """Elsewhere than on Linux, a fork is unsafe or impossible."""
    if sys.platform == "linux":
        from conformance.drivers.forking import Forked

        with contextlib.suppress(OSError, EOFError):  # a plain start then shows what is wrong
            return Forked(_SERVER, environment, log)
    pipe = subprocess.PIPE
    return _Spawned(_COMMAND, stdin=pipe, stdout=pipe, stderr=log, env=environment)


def _environment(options: DriverOptions) -> dict[str, str]:
    return {"OPENBLAS_NUM_THREADS": "1", **os.environ, **dict(options.environment)}


def prepare(options: DriverOptions) -> None:
    """So that the first worker's imports are made beside our own."""
    if sys.platform == "linux" and options.driver != "reference":
        from conformance.drivers.forking import server_for

        with contextlib.suppress(OSError):
            server_for(_SERVER, _environment(options))


class WorkerProcess:
    def __init__(self, options: DriverOptions) -> None:
        self.log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (closed with the process)
        self.log.write(bytes(PROGRESS_BYTES))
        self.process = _launch(_environment(options), self.log)
        self.answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def _read(self) -> None:
        assert self.process.stdout
        with contextlib.suppress(Exception), self.process.stdout as answers:
            while True:
                self.answers.put(pickle.load(answers))
        self.answers.put(_DIED)

    def send(self, *request: object) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):  # its death is reported by receive
            pickle.dump(request, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()

    def receive(self, seconds: float) -> Any:
        try:
            answer = self.answers.get(timeout=seconds)
        except queue.Empty:
            failure = Failure("timeout", f"no answer in {seconds:.3g} s", self._last_call())
            raise WorkerFailed(failure) from None
        if answer is _DIED:
            raise WorkerFailed(Failure("crash", self._cause_of_death(), self._last_call()))
        if isinstance(answer, DriverUnavailable):
            raise answer
        return answer

    def _last_call(self) -> int | None:
        self.log.seek(0)
        count = int.from_bytes(self.log.read(PROGRESS_BYTES), sys.byteorder)
        return count - 1 if count else None

    def _cause_of_death(self) -> str:
        status = self.process.end(grace=5)
        named = -status in {each.value for each in signal.Signals}
        is_windows_fault = status >= 0xC0000000
        cause = f"exception 0x{status:X}" if is_windows_fault else f"exit status {status}"
        cause = signal.Signals(-status).name if named else cause
        self.log.seek(max(self.log.seek(0, os.SEEK_END) - 300, PROGRESS_BYTES))
        last_words = self.log.read().rpartition(OPENED)[2]
        said = last_words.decode(errors="replace").strip().splitlines()
        if status == CAUGHT_CRASH and said:
            return re.sub(r"^exception: | (reading|writing) 0x\w+$", "", said[-1])
        return f"{cause}, after printing {said[-1]!r}" if said else cause

    def close(self) -> None:
        self.process.end()
        assert self.process.stdin
        with contextlib.suppress(OSError):
            self.process.stdin.close()
        self.log.close()


def start(verb: str, options: DriverOptions, known: object = None) -> tuple[WorkerProcess, Any]:
    worker = WorkerProcess(options)
    try:
        worker.send(verb, options, known)
        return worker, worker.receive(START_SECONDS)
    except WorkerFailed as error:
        worker.close()
        raise DriverUnavailable(f"opening it ended in a {error.failure.kind}: {error}") from None
    except BaseException:
        worker.close()
        raise


def count_egl_devices(options: DriverOptions) -> int:
    try:
        worker, (count,) = start("devices", options)
    except DriverUnavailable:
        return 0
    worker.close()
    return int(count)


class ProcessDriver(Driver):
    def __init__(self, options: DriverOptions) -> None:
        self.options = options
        self.timeout = options.timeout
        self.worker: WorkerProcess | None
        self.worker, (self.identity, self.capabilities) = start("open", options)
        is_resettable = self.capabilities.has("OpenGL 1.1") and RESETTING.isdisjoint(
            self.capabilities.missing
        )
        self.isolation = Isolation.RESET_CONTEXT if is_resettable else Isolation.NEW_CONTEXT

    def check_isolation(self) -> None:
        usual, self.timeout = self.timeout, min(self.timeout, CHECK_SECONDS)
        if (found := isolation_of(self)) is not Isolation.RESET_CONTEXT:
            self.isolation, self.notes = found, [found.value]
        self.timeout = usual
        self.close()

    def run(
        self, stream: Stream, *, fresh: bool = True, meanwhile: Callable[[], object] | None = None
    ) -> Observation:
        self.send(stream, fresh)
        try:
            if meanwhile:
                meanwhile()
            observation = self.receive(stream)
        except BaseException:  # its answer would be taken for the next stream's
            self.close()
            raise
        if observation.failure or self.isolation is Isolation.NEW_PROCESS:
            self.close()
        return observation

    def started(self) -> WorkerProcess:
        known = (self.identity, self.capabilities)
        self.worker = self.worker or start("open", self.options, known)[0]
        return self.worker

    def send(self, stream: Stream, fresh: bool) -> None:
        fresh = fresh or self.isolation is not Isolation.RESET_CONTEXT
        self.started().send(list(map(tuple, stream)), fresh)  # a named tuple is slow to pickle

    def receive(self, stream: Stream) -> Observation:
        """The answer to the first stream that was sent and has none yet."""
        assert self.worker
        try:
            observation: Observation = self.worker.receive(self.timeout * _weight(stream))
        except WorkerFailed as error:
            return Observation(failure=error.failure)
        return observation

    def is_busy(self) -> bool:
        return self.worker is not None and self.worker.answers.empty()

    def close(self) -> None:
        if self.worker:
            self.worker.close()
        self.worker = None


def twin_of(driver: Driver) -> ProcessDriver | None:
    """The same driver, with a process of its own.

    None on a GPU: a stream that hangs it could take the other process's stream with it.
    """
    if not (isinstance(driver, ProcessDriver) and driver.identity.is_software):
        return None
    twin = copy.copy(driver)
    twin.worker = None
    return twin


def _weight(stream: Stream) -> float:
    """A huge stream is given longer."""
    size = sum(len(a.raw) for _, args in stream if args and type(a := args[-1]) is Data)
    return 1 + len(stream) // 20_000 + size // 4_000_000
