"""``glfeedback drivers``."""

import argparse
from dataclasses import replace

from tabulate import tabulate

from conformance.drivers import DriverUnavailable, open_driver, selection
from conformance.drivers.contexts import is_python_name
from conformance.drivers.process import ProcessDriver
from conformance.harness import options
from reports.text.terminal import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_options(parser.add_argument, *options.DRIVER)


def run(arguments: argparse.Namespace) -> int:
    chosen = options.driver_options(arguments)
    if chosen.driver == "reference":
        print("reference is the model itself. It always opens, and tests no real driver.")
        return 0
    rows = []
    opener = open_driver if is_python_name(chosen.driver) else ProcessDriver
    for candidate in selection.candidates(chosen):
        try:
            with opener(candidate) as driver:
                identity = driver.identity
        except DriverUnavailable as error:
            rows.append([selection.label(candidate), "no", printable(str(error))])
            continue
        kind = "software" if identity.is_software else "hardware"
        text = f"{identity.renderer}, {identity.version} ({kind})"
        rows.append([selection.label(candidate), "yes", printable(text)])
    print(
        tabulate(rows, ["driver", "opens", "what it is, or why not"], maxcolwidths=[None, None, 76])
    )
    with open_driver(chosen) as driver:
        identity = driver.identity
    taken = replace(chosen, driver=identity.context, device=identity.device)
    print(f"\nA run takes {printable(selection.label(taken))}.")
    for path in identity.libraries:
        print(f"  loaded: {printable(path)}")
    return 0
