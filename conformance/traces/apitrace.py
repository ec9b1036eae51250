"""A binary trace, read through the installed ``apitrace``."""

import io
import re
import shutil
import subprocess
import tempfile
from collections.abc import Generator
from pathlib import Path

from conformance.traces import limits
from conformance.traces.dump import CUT_SHORT, TracedCall, parse_dump
from reference.errors import InputError
from reference.text.files import check_size

_OPTIONS = ("dump", "--blobs", "--thread-ids", "--color=never")
_BLOB_FILE = re.compile(r'blob\("(blob_call\w+\.bin)"\)')


def read_trace(path: Path, folder: Path) -> Generator[TracedCall, None, None]:
    """The calls of a trace. The blobs of each are in ``folder`` until the next is asked for."""
    check_size(path, limits.MAX_FILE_BYTES)
    program = shutil.which("apitrace")
    if program is None:
        raise InputError(
            f"{path}: this is not text, and reading a binary trace needs apitrace on the PATH; "
            "install it, or replay the output of 'apitrace dump --blobs'"
        )
    command = (str(Path(program).absolute()), *_OPTIONS, str(path.resolve()))
    with (
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log
        ) as process,
    ):
        assert process.stdout
        text = io.TextIOWrapper(process.stdout, "utf-8", errors="replace")
        last = None
        try:
            for last in parse_dump(text, f"{path} (as dumped)"):
                yield last
                for name in _BLOB_FILE.findall(last.arguments) if "(" in last.arguments else ():
                    (folder / name).unlink(missing_ok=True)
            status = process.wait()
        finally:
            process.kill()
        log.seek(0)
        said = log.read(1 << 16).decode(errors="replace").strip()
    # apitrace reports success for a file that is cut, and for some that are no trace at all.
    where = f" after call {last.number}" if last else ""
    if CUT_SHORT in said:
        raise InputError(f"{path}: the trace is cut short{where}")
    if status or "error:" in said or last is None:
        # What it does not recognise it takes for Brotli, whose decoder then aborts.
        errors = [line for line in said.splitlines() if "error:" in line]
        cause = f": {errors[0][:200]!r}" if errors else ""
        raise InputError(
            f"{path}: the file is corrupt{where}, or no trace that apitrace reads{cause}"
        )
