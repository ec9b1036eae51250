"""The values of the names that apitrace prints. It has one for any number that is a constant's."""

import importlib.util
import re
from functools import cache
from pathlib import Path

_DEFINITION = re.compile(r"^(GL_\w+) *= *_C\('\w+', *(0x[0-9A-Fa-f]+|\d+)\)", re.MULTILINE)


@cache
def of_extensions() -> dict[str, int]:
    """From PyOpenGL's copy of the registry, as text: importing it would load a GL library."""
    spec = importlib.util.find_spec("OpenGL")
    files = Path(spec.origin).with_name("raw").glob("GL*/*/*.py") if spec and spec.origin else ()
    texts = (path.read_text("utf-8", "replace") for path in files)
    return {name: int(value, 0) for text in texts for name, value in _DEFINITION.findall(text)}
