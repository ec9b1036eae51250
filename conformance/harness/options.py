"""The ``--gl-*`` options, declared once for pytest and for the command line."""

import argparse
import math
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from conformance.drivers import fitting
from conformance.drivers.base import CONTEXT_TYPES, DriverOptions
from conformance.drivers.contexts import is_python_name

DEFAULT_SEED = 0
PROFILES = {"quick": 1, "default": 4, "deep": 20}  # streams for each test, before its weight
MODES = fitting.MODES
_DRIVERS = f"auto, {', '.join(CONTEXT_TYPES)}, reference, or FILE.py:CLASS"


def _driver(text: str) -> str:
    if text not in ("auto", *CONTEXT_TYPES, "reference") and not is_python_name(text):
        raise argparse.ArgumentTypeError(f"invalid choice: {text!r} (choose from {_DRIVERS})")
    return text


def _seed(text: str) -> int:
    if text == "random":
        return secrets.randbelow(10**9)
    return _natural(text, "a whole number or 'random'")


def _natural(text: str, what: str = "a whole number") -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise argparse.ArgumentTypeError(f"expected {what}, not {text!r}")
    return int(text)


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 86400:
        raise argparse.ArgumentTypeError(f"expected seconds from 0 to 86400, not {text!r}")
    return seconds


OPTIONS: dict[str, dict[str, Any]] = {
    "driver": {
        "metavar": "NAME",
        "type": _driver,
        "default": "auto",
        "help": f"how to get a context: {_DRIVERS}; auto takes the first real one, hardware first",
    },
    "library": {"metavar": "PATH", "help": "the library under test, such as an adapter"},
    "device": {"metavar": "N", "type": _natural, "help": "an EGL device from 'glfeedback drivers'"},
    "color-index": {"action": "store_true", "help": "use a colour-index context (k = 1)"},
    "timeout": {
        "metavar": "SECONDS",
        "type": _seconds,
        "default": DriverOptions.timeout,
        "help": "how long one stream may take before it counts as a hang",
    },
    "expect": {
        "metavar": "TEXT",
        "help": "stop unless the vendor or renderer string contains this text; "
        "'hardware:NVIDIA' (or AMD, Intel, Apple) takes only that card's own driver",
    },
    "profile": {"choices": tuple(PROFILES), "default": "default", "help": "how many streams"},
    "seed": {
        "metavar": "N|random",
        "type": _seed,
        "default": DEFAULT_SEED,
        "help": "fixed by default",
    },
    "mode": {"choices": (*MODES, "both"), "default": "both", "help": "test one render mode alone"},
    "out": {"metavar": "DIR", "type": Path, "help": "where the reports go"},
    "strict": {"action": "store_true", "help": "known deviations fail too"},
    "baseline": {
        "metavar": "FILE",
        "type": Path,
        "help": "your own expected failures: findings in a .toml file, or else tests",
    },
    "write-baseline": {
        "metavar": "FILE",
        "type": Path,
        "help": "write this run's failures as a baseline: findings if FILE ends in .toml",
    },
    "fail-unexpected-pass": {
        "action": "store_true",
        "help": "an entry of the baseline that no longer fails is a failure",
    },
    "flakes": {
        "metavar": "FILE",
        "type": Path,
        "action": "append",
        "help": "tests that may fail, as regular expressions",
    },
    "skips": {
        "metavar": "FILE",
        "type": Path,
        "action": "append",
        "help": "tests not to run, as regular expressions",
    },
}
BASELINES = ("baseline", "write-baseline", "fail-unexpected-pass")
DRIVER = ("driver", "library", "device", "color-index", "timeout", "expect")


def add_options(add: Callable[..., object], *names: str, out: str = "gl-report") -> None:
    """``add`` is argparse's ``add_argument`` or pytest's ``addoption``."""
    for name in names:
        add(f"--gl-{name}", **OPTIONS[name], **({"default": Path(out)} if name == "out" else {}))


def driver_options(arguments: argparse.Namespace) -> DriverOptions:
    return DriverOptions(
        driver=arguments.gl_driver,
        library=arguments.gl_library,
        device=arguments.gl_device,
        color_index=arguments.gl_color_index,
        timeout=arguments.gl_timeout,
        expect=arguments.gl_expect,
    )


def chosen_modes(arguments: argparse.Namespace) -> list[str]:
    return [mode for mode in MODES if arguments.gl_mode in (mode, "both")]
