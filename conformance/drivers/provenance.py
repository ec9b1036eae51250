"""What a run's results say of the driver, and of the software that made its streams."""

import importlib.metadata
import os
import platform
import re
from dataclasses import asdict
from functools import cache
from typing import Any

from conformance.drivers import Driver, Identity
from reports.results import DriverInfo

_DRIVER_VARIABLES = re.compile(
    r"GALLIUM_DRIVER|MESA_\w*(OVERRIDE|ACCEL_SELECT)|LIBGL_(ALWAYS_SOFTWARE|DRIVERS_PATH)|DRI_PRIME"
    r"|__(EGL|GLX|NV)_.*|VK_(ICD_FILENAMES|DRIVER_FILES)"
)
_SEARCH_PATHS = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


def info_of(identity: Identity, environment: dict[str, str]) -> DriverInfo:
    facts: dict[str, Any] = asdict(identity) | {"libraries": list(identity.libraries)}
    return DriverInfo(**facts, environment=environment, system=platform.system())


def driver_info(driver: Driver) -> DriverInfo:
    given = dict(getattr(getattr(driver, "options", None), "environment", ()))
    identity = driver.identity
    return info_of(identity, chosen_by(identity) | given if identity.is_real else {})


def chosen_by(identity: Identity) -> dict[str, str]:
    """The variables that choose a driver. A search path does only if a library came from it."""
    folders = {os.path.dirname(path) for path in identity.libraries}
    return {
        name: value
        for name, value in os.environ.items()
        if _DRIVER_VARIABLES.fullmatch(name)
        or (name in _SEARCH_PATHS and folders & set(map(os.path.realpath, value.split(os.pathsep))))
    }


@cache
def version_of(package: str) -> str:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return "(not installed)"


def versions() -> dict[str, str]:
    packages = {name: version_of(name) for name in ("glfeedback", "hypothesis", "numpy")}
    return packages | {"python": platform.python_version()}
