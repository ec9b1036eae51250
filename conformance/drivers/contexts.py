"""The ways to get a context, by their names on the command line."""

import importlib.util
import pkgutil
import re
import sys
import traceback
from pathlib import Path

from conformance.drivers.base import Driver, DriverUnavailable
from conformance.drivers.platforms.adapter import Adapter
from conformance.drivers.platforms.base import Platform
from conformance.drivers.platforms.cgl import CGL
from conformance.drivers.platforms.egl import EGL
from conformance.drivers.platforms.osmesa import OSMesa
from conformance.drivers.platforms.wgl import WGL, GDIGeneric
from conformance.drivers.platforms.window import GLFW

__all__ = [
    "EGL",
    "GLFW",
    "PLATFORMS",
    "OSMesa",
    "Platform",
    "class_named",
    "described",
    "is_python_name",
]

PLATFORMS: dict[str, type[Platform]] = {
    "egl": EGL,
    "osmesa": OSMesa,
    "glfw": GLFW,
    "wgl": WGL,
    "gdi": GDIGeneric,
    "cgl": CGL,
    "adapter": Adapter,
}


def is_python_name(name: str) -> bool:
    return bool(re.fullmatch(r"(.+\.py|\w+(\.\w+)*):\w+", name))


def class_named(name: str) -> type[Platform] | type[Driver]:
    """One of ours, or a user's own: ``file.py:Class`` or ``package.module:Class``."""
    if name in PLATFORMS:
        return PLATFORMS[name]
    where, _, attribute = name.rpartition(":")
    try:
        is_file = where.endswith(".py")
        found = getattr(_run(Path(where)), attribute) if is_file else pkgutil.resolve_name(name)
    except Exception as error:
        raise DriverUnavailable(f"cannot load {name}: {described(error, where)}") from None
    if not (isinstance(found, type) and issubclass(found, Platform | Driver)):
        raise DriverUnavailable(f"{name} is not a subclass of Platform or of Driver")
    return found


def _run(path: Path) -> object:
    """As a script would be: it may import the files beside it."""
    spec = importlib.util.spec_from_file_location(f"glfeedback_driver_{path.stem}", path)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(path.resolve().parent))
    spec.loader.exec_module(module)
    return module


def described(error: BaseException, file: str) -> str:
    """With the last line of the user's file that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [each.lineno for each in frames if Path(each.filename).name == Path(file).name]
    return "".join(f"line {each}: " for each in lines[-1:]) + f"{type(error).__name__}: {error}"
