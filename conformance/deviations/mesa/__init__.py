"""Mesa's bugs: the signatures and triggers of the entries that have one."""

from conformance.deviations.mesa import (
    current_values,
    geometry,
    state_machine,
    triggers,
    values,
    workarounds,
)

__all__ = ["current_values", "geometry", "state_machine", "triggers", "values", "workarounds"]
