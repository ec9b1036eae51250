"""Ways to run a stream: on a real context in a worker process, or on the model itself."""

from conformance.drivers.base import Driver, DriverOptions, DriverUnavailable, Identity
from conformance.drivers.selection import open_driver

__all__ = ["Driver", "DriverOptions", "DriverUnavailable", "Identity", "open_driver"]
