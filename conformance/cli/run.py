"""``glfeedback run``: the suite through pytest, whatever the current folder holds."""

import argparse
import os
from pathlib import Path

import pytest

from conformance.drivers import process
from conformance.harness import options

PACKAGE = Path(__file__).resolve().parents[1]
PYTEST_OPTIONS = (
    *("-c", str(PACKAGE / "harness/suite.ini"), "--rootdir", str(PACKAGE.parent)),
    *("--noconftest", "-p", "conformance.harness.plugin", "-p", "no:cacheprovider"),
    *("-p", "no:unraisableexception"),  # it collects garbage five times over at the end
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_options(parser.add_argument, *options.OPTIONS)
    parser.epilog = "Other options go to pytest: -k EXPRESSION, -x, -n N, --junitxml FILE, -v."


def run(arguments: argparse.Namespace) -> int:
    pairs = list(zip(["", *arguments.words], arguments.words, strict=False))
    words = [word if before == "--deselect" else _installed(word) for before, word in pairs]
    named_tests = any(_names_tests(word, before) for before, word in pairs)
    os.environ.pop("PYTEST_ADDOPTS", None)  # it is meant for the user's own tests
    process.prepare(options.driver_options(arguments))
    tests = [] if named_tests else [str(PACKAGE / "suite")]
    return int(pytest.main([*tests, *PYTEST_OPTIONS, *words]))


def _installed(word: str) -> str:
    """A test id, as results give it, names that test wherever the suite is installed."""
    return str(PACKAGE.parent / word) if word.startswith("conformance/suite/") else word


def _names_tests(word: str, before: str) -> bool:
    """A word after an option may be its value, as a driver's FILE.py:CLASS is."""
    if word.startswith("conformance/suite/"):
        return before not in ("--deselect", "--ignore")
    is_positional = not before.startswith("--") or "=" in before
    return is_positional and word.partition("::")[0].endswith(".py") and not word.startswith("-")
