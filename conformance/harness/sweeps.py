"""The tests that go through whole lists of inputs. They would add half to a quick run's time."""

import argparse

FILES = frozenset(
    {
        *("test_routes.py", "test_silent_commands.py", "test_special_forms.py"),
        *("test_spellings.py", "test_state_combinations.py", "test_truncation.py"),
        "test_with_history.py",
    }
)
NOTE = (
    "The quick profile leaves out the sweeps of entry points, settings, sizes, special forms and "
    "histories. The default profile has them."
)


def left_out(option: argparse.Namespace) -> frozenset[str]:
    """The files that a run of the whole suite does not collect. A choice of tests has them all."""
    is_chosen = option.keyword or option.markexpr
    return FILES if option.gl_profile == "quick" and not is_chosen else frozenset()
