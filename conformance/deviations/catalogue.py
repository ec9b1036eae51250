"""The entries of ``catalogue.toml``, and the drivers on which each is expected."""

import re
import tomllib
from dataclasses import dataclass
from functools import cached_property
from importlib import resources
from typing import Any

from conformance.drivers.base import Identity
from reference.calls_format import parse_calls
from reference.clauses import CLAUSES
from reference.stream import Stream

_FILES = resources.files("conformance.deviations")


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(part) for part in version.split("."))


@dataclass(frozen=True)
class Affected:
    """Mesa releases from ``since`` up to, and without, ``before``; or one renderer of them."""

    since: str = "0"
    before: str = ""
    renderer: str = ""
    but: str = ""  # a renderer that does not have it

    def matches(self, identity: Identity) -> bool:
        mesa = re.search(r"\bMesa (\d{1,4}(?:\.\d{1,4}){1,2})", identity.version)
        if not mesa or not identity.renderer.lower().startswith(self.renderer):
            return False
        if self.but and identity.renderer.lower().startswith(self.but):
            return False
        version = _numbers(mesa[1])
        return _numbers(self.since) <= version and (
            not self.before or version < _numbers(self.before)
        )

    def __str__(self) -> str:
        since = f" from {self.since}" * (self.since != "0")
        before = f" before {self.before}" * bool(self.before)
        only = f" ({self.renderer})" * bool(self.renderer)
        return f"Mesa{since}{before}" + only + f" (not {self.but})" * bool(self.but)


@dataclass(frozen=True)
class Deviation:
    id: str
    clause: str
    summary: str
    drivers: tuple[Affected, ...]
    seen: str  # where it was observed, as against where it is expected
    avoids: str = ""  # for a bug that ruins the whole output: what the generators leave out
    colors: str = ""  # "rgba" or "index", if its stream shows it in only that kind of context

    @property
    def mode(self) -> str:
        return CLAUSES[self.clause].mode

    @cached_property
    def stream(self) -> Stream:
        return parse_calls(
            _FILES.joinpath("streams", f"{self.id}.calls").read_text("utf-8"), self.id
        )


def _load() -> dict[str, Deviation]:
    entries: dict[str, Any] = {}
    for file in ("catalogue.toml", "catalogue_classic.toml"):
        entries |= tomllib.loads(_FILES.joinpath(file).read_text("utf-8"))
    return {
        name: Deviation(
            name, **entry | {"drivers": tuple(Affected(**each) for each in entry["drivers"])}
        )
        for name, entry in entries.items()
    }


DEVIATIONS = _load()


def expected_on(identity: Identity) -> frozenset[str]:
    return frozenset(
        name
        for name, deviation in DEVIATIONS.items()
        if any(affected.matches(identity) for affected in deviation.drivers)
    )
