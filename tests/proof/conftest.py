import os

import pytest
from wrapper_drivers import Remembering

from conformance.drivers import DriverOptions, DriverUnavailable, open_driver


def _lacking(reason):
    (pytest.fail if os.environ.get("GLFEEDBACK_REQUIRE_ALL") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def mesa():
    """Mesa's llvmpipe, whose known bugs the faults and variations are layered on."""
    software = (("LIBGL_ALWAYS_SOFTWARE", "1"), ("GALLIUM_DRIVER", "llvmpipe"))
    try:
        driver = open_driver(DriverOptions("egl", environment=software))
    except DriverUnavailable as error:
        _lacking(f"there is no EGL driver: {error}")
    with driver:
        if not driver.identity.meets("llvmpipe"):
            _lacking(f"the EGL driver is {driver.identity.renderer}, not llvmpipe")
        yield Remembering(driver)
