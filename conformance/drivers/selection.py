"""Choosing a driver, and saying why there is none."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from conformance.drivers.base import CONTEXT_TYPES, Driver, DriverOptions, DriverUnavailable
from conformance.drivers.process import ProcessDriver, count_egl_devices
from conformance.drivers.software import ReferenceDriver
from reference.capabilities import Capabilities

INSTALL_HINT = (
    "To get Mesa's software driver:\n"
    "  Debian, Ubuntu: sudo apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri libosmesa6\n"
    "  Fedora:         sudo dnf install mesa-libEGL mesa-dri-drivers\n"
    "  Arch:           sudo pacman -S mesa"
)


def label(options: DriverOptions) -> str:
    return options.driver + ("" if options.device is None else f" device {options.device}")


def candidates(options: DriverOptions) -> Iterator[DriverOptions]:
    """Every way to get a real context that the options allow, the likeliest first."""
    if options.device is not None:
        yield replace(options, driver="egl")
        return
    kinds: tuple[str, ...] = CONTEXT_TYPES if options.driver == "auto" else (options.driver,)
    if options.library and options.driver == "auto":
        # GLFW would open the system's driver, whatever the library is, so it must be asked for.
        kinds = ("osmesa", "egl")
    for kind in kinds:
        yield replace(options, driver=kind)
        if kind == "egl" and not options.color_index:
            devices = count_egl_devices(replace(options, driver=kind))
            yield from (replace(options, driver=kind, device=number) for number in range(devices))


def open_driver(options: DriverOptions) -> Driver:
    """Hardware before software. A named context type never falls back to another."""
    if options.driver == "reference":
        if options.expect or options.library or options.device is not None:
            raise DriverUnavailable("the reference model has no vendor, library or device")
        return ReferenceDriver(Capabilities(color_index=options.color_index))
    if options.device is not None and options.driver not in ("auto", "egl"):
        raise DriverUnavailable(f"--gl-device picks an EGL device; {options.driver} has none")
    if options.library and Path(options.library).exists():
        options = replace(options, library=str(Path(options.library).resolve()))
    reasons, software = [], None
    for candidate in candidates(options):
        if software and candidate.driver == "osmesa":
            continue  # it is always software too
        try:
            driver = ProcessDriver(candidate)
        except DriverUnavailable as error:
            reasons.append(f"  {label(candidate)}: {error}")
            continue
        if options.expect and not driver.identity.meets(options.expect):
            driver.close()
            name = f"{driver.identity.vendor!r}, {driver.identity.renderer!r}"
            reasons.append(f"  {label(candidate)}: it is {name}, not {options.expect!r}")
            continue
        if not driver.identity.is_software or options.library:
            if software:
                software.close()
            return driver
        if software:
            driver.close()
        software = software or driver
    if software:
        return software
    if options.color_index:
        hint = "Colour index (k = 1) is not tested. It needs an old OSMesa, given by --gl-library."
    else:
        hint = (
            INSTALL_HINT
            if sys.platform == "linux" and not (options.library or options.expect)
            else ""
        )
    raise DriverUnavailable("\n".join(["no usable OpenGL driver", *reasons, hint]).rstrip())
