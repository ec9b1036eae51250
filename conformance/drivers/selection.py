"""Choosing a driver, and saying why there is none."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from conformance.drivers import contexts
from conformance.drivers.base import Driver, DriverOptions, DriverUnavailable, Identity
from conformance.drivers.process import ProcessDriver, count_egl_devices
from conformance.drivers.software import ReferenceDriver
from reference.capabilities import Capabilities

INSTALL_HINT = (
    "To get Mesa's software driver:\n"
    "  Debian, Ubuntu: sudo apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri\n"
    "  Fedora:         sudo dnf install mesa-libEGL mesa-dri-drivers\n"
    "  Arch:           sudo pacman -S mesa"
)
_NATIVE = {"win32": ("wgl",), "darwin": ("cgl",)}
NO_OSMESA = "Mesa has had no OSMesa since 25.1: use --gl-driver egl."


def label(options: DriverOptions) -> str:
    return options.driver + ("" if options.device is None else f" device {options.device}")


def _with_full_path(options: DriverOptions) -> DriverOptions:
    """Or a bare name would be looked for among the system's libraries."""
    if options.library and Path(options.library).exists():
        return replace(options, library=str(Path(options.library).resolve()))
    return options


def candidates(options: DriverOptions) -> Iterator[DriverOptions]:
    """Every way to get a real context that the options allow, the likeliest first."""
    options = _with_full_path(options)
    if options.device is not None:
        yield replace(options, driver="egl")
        return
    usual = ("egl", "glfw", *_NATIVE.get(sys.platform, ()), "osmesa")
    kinds: tuple[str, ...] = usual if options.driver == "auto" else (options.driver,)
    if options.library and options.driver == "auto":
        # GLFW would open the system's driver, whatever the library is, so it must be asked for.
        kinds = ("adapter", "osmesa", "egl", *_NATIVE.get(sys.platform, ()))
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
    options = _with_full_path(options)
    if contexts.is_python_name(options.driver) and issubclass(
        kind := contexts.class_named(options.driver), Driver
    ):
        return _users_own(kind, options)
    driver = _first_that_opens(options)
    try:
        driver.check_isolation()
    except BaseException:
        driver.close()
        raise
    return driver


def _users_own(kind: Callable[..., Driver], options: DriverOptions) -> Driver:
    try:
        driver = kind(options)
        identity, _ = driver.identity, driver.capabilities
    except Exception as error:
        cause = contexts.described(error, options.driver.rpartition(":")[0])
        raise DriverUnavailable(f"{options.driver} failed: {cause}") from None
    if options.expect and not identity.meets(options.expect):
        driver.close()
        raise DriverUnavailable(f"{options.driver}: {_mismatch(identity, options.expect)}")
    if identity.is_real:  # so that a finding's replay command opens it again
        driver.identity = replace(identity, context=options.driver)
    return driver


def _mismatch(identity: Identity, expected: str) -> str:
    return f"it is {identity.vendor!r}, {identity.renderer!r}, not {expected!r}"


def _first_that_opens(options: DriverOptions) -> ProcessDriver:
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
            reasons.append(f"  {label(candidate)}: {_mismatch(driver.identity, options.expect)}")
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
        hint = (
            "Colour index (k = 1) is not tested. It needs an old OSMesa, given by --gl-library, "
            "or --gl-driver gdi on Windows."
        )
    elif options.library and options.driver == "auto":
        hint = "For a library with none of these interfaces, write an adapter: see docs/adapter.md."
    else:
        is_usual = options.driver in ("auto", "egl", "glfw") and not (
            options.library or options.expect
        )
        hint = INSTALL_HINT * (sys.platform == "linux" and is_usual)
        hint += NO_OSMESA * (options.driver == "osmesa" and not options.library)
    raise DriverUnavailable("\n".join(["no usable OpenGL driver", *reasons, hint]).rstrip())
