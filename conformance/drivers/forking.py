"""Starting workers by fork, from a process that has imported everything but a GL library.

Confirming and reducing a finding takes many new processes, and importing is most of a start.
"""

import atexit
import contextlib
import fcntl
import os
import pickle
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any

MOST_SERVERS = 4  # idle ones are kept, one for each environment
_POLL_SECONDS = 0.002


def serve(main: Callable[[], None]) -> None:
    """The server's loop, on the socket that is its standard input. It ends when that closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with socket.socket(fileno=os.dup(0)) as requests:
        while True:
            message, files, _, _ = socket.recv_fds(requests, 256, 3)
            if not message:
                return
            if not files:
                requests.send(pickle.dumps(_end(*pickle.loads(message))))
            elif child := os.fork():
                os.closerange(min(files), max(files) + 1)
                requests.send(pickle.dumps(child))
            else:
                break
    for number, each in enumerate(files):
        os.dup2(each, number)
        os.close(each)
    main()


def _end(child: int, grace: float) -> int:
    deadline = time.monotonic() + grace
    while time.monotonic() < deadline:
        if os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            break
        time.sleep(_POLL_SECONDS)
    os.kill(child, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


class _Server:
    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self.socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            quiet = subprocess.DEVNULL
            self.process = subprocess.Popen(
                command, stdin=theirs.fileno(), stdout=quiet, stderr=quiet, env=environment
            )
        self.lock, self.children = threading.Lock(), 0

    def ask(self, request: object, files: Sequence[int] = ()) -> Any:
        with self.lock:
            try:
                socket.send_fds(self.socket, [pickle.dumps(request)], files)
                return pickle.loads(self.socket.recv(256))
            except BaseException:  # its answer would be taken for the next request's
                self.close()
                raise

    def close(self) -> None:
        self.socket.close()
        self.process.kill()
        self.process.wait()


_servers: dict[object, _Server] = {}
os.register_at_fork(after_in_child=_servers.clear)


@atexit.register
def _close_servers() -> None:
    for each in _servers.values():
        each.close()


def server_for(command: Sequence[str], environment: Mapping[str, str]) -> _Server:
    # A driver reads some variables only as its process starts.
    settings = frozenset(each for each in environment.items() if not each[0].startswith("PYTEST_"))
    key = (os.getcwd(), settings)
    server = _servers.pop(key, None)
    for old in [old for old, each in _servers.items() if not each.children][: 1 - MOST_SERVERS]:
        _servers.pop(old).close()
    if server is None or server.process.poll() is not None:
        server = _Server(command, environment)
    return _servers.setdefault(key, server)


class Forked:
    """A child of the server that ``command`` starts. Raise OSError or EOFError if there is none."""

    def __init__(
        self, command: Sequence[str], environment: Mapping[str, str], stderr: IO[bytes]
    ) -> None:
        self.server = server_for(command, environment)
        (their_input, ours_to), (ours_from, their_output) = os.pipe(), os.pipe()
        for each in (ours_to, ours_from):
            with contextlib.suppress(OSError):  # a large stream then takes fewer turns to pass
                fcntl.fcntl(each, fcntl.F_SETPIPE_SZ, 1 << 20)
        self.stdin, self.stdout = os.fdopen(ours_to, "wb"), os.fdopen(ours_from, "rb")
        try:
            self.pid: int = self.server.ask("fork", [their_input, their_output, stderr.fileno()])
        except BaseException:
            self.stdin.close()
            self.stdout.close()
            raise
        finally:
            os.close(their_input)
            os.close(their_output)
        self.server.children += 1
        self.status: int | None = None

    def end(self, grace: float = 0) -> int:
        """Kill it, unless it ends within these seconds. Gives its status as subprocess does."""
        if self.status is None:
            self.server.children -= 1
            try:
                self.status = self.server.ask((self.pid, grace))
            except (OSError, EOFError):  # the worker still ends, when its input is closed
                self.status = 0
        return self.status
