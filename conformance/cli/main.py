"""Choosing the subcommand, and turning bad input into a message and an exit status."""

import argparse
import atexit
import contextlib
import gc
import importlib
import importlib.metadata
import io
import os
import sys
from collections.abc import Sequence

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only spin on our small matrices

from conformance.drivers.base import DriverUnavailable
from conformance.drivers.provenance import version_of
from reference.errors import InputError
from reports.text import progress

COMMANDS = {
    "run": "run the conformance suite; pytest's own options work too",
    "drivers": "say which drivers open, and why the others do not",
    "replay": "judge one .calls file, apitrace trace or apitrace dump",
    "diff": "run the same streams on two drivers and list where they differ",
    "matrix": "merge results into one table of clauses by drivers",
    "fuzz": "hunt for new bugs with widely varied streams",
}
CANNOT_WORK = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0, nothing unexpected; 1, something was; 2 or more, the tool could not work."""
    gc.set_threshold(100_000, 50)  # a stream is millions of small objects, in hardly any cycle
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        "glfeedback", description="Test the feedback and selection modes of an OpenGL driver."
    )
    parser.add_argument(
        "--version", action="version", version=f"glfeedback {version_of('glfeedback')}"
    )
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    try:
        for name, summary in COMMANDS.items():
            subparser = subparsers.add_parser(name, help=summary, description=summary)
            if words[:1] == [name]:
                command = importlib.import_module(f"conformance.cli.{name}")
                command.add_arguments(subparser)
        arguments, others = parser.parse_known_args(words)
        if others and arguments.command != "run":
            parser.error(f"unrecognized arguments: {' '.join(others)}")
        gc.freeze()
        atexit.register(gc.freeze)  # or Python spends a second on them as it exits
        arguments.words = words[1:]
        has_its_own = arguments.command == "run" and not sys.stderr.isatty()  # a log has the dots
        with contextlib.nullcontext() if has_its_own else progress.showing():
            return int(command.run(arguments))
    except (InputError, DriverUnavailable) as error:
        print(
            *(f"glfeedback: {line}" for line in str(error).split("\n")), sep="\n", file=sys.stderr
        )
    except BrokenPipeError:  # whoever read the output, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"glfeedback: {where}{error.strerror or error}", file=sys.stderr)
    except KeyboardInterrupt:
        return INTERRUPTED
    return CANNOT_WORK
