"""The entries of each family's ``catalogue.toml``, and the drivers on which each is expected."""

import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from importlib import resources
from typing import Any

from conformance.drivers.base import Identity
from conformance.judge.discrepancy import GEOMETRY, KINDS
from reference import gl
from reference.calls_format import parse_calls
from reference.capabilities import Capabilities
from reference.clauses import CLAUSES
from reference.errors import InputError
from reference.stream import Stream, call

_FILES = resources.files("conformance.deviations")


def _numbers(release: str) -> tuple[int, ...]:
    return tuple(int(part) for part in release.split("."))


@dataclass(frozen=True)
class Family:
    folder: str
    name: str
    release: str  # finds the release in GL_VERSION
    renderers: Sequence[str] = ()  # those on which the entries' streams were run
    lacks: Sequence[str] = ()  # entry points that its libraries are known to be without

    def release_of(self, identity: Identity) -> tuple[int, ...] | None:
        found = re.search(self.release, identity.version)
        return _numbers(found[1]) if found else None


@dataclass(frozen=True)
class Deviation:
    """docs/extending.md says what each key of an entry is for."""

    id: str
    family: Family
    clause: str
    summary: str
    seen: Sequence[str] = ()
    fixed: str = ""
    renderers: Sequence[str] = ()
    also_on: Sequence[str] = ()
    colors: str = ""
    contexts: str = ""
    remark: str = ""
    source: str = ""
    same_cause: str = ""
    withdrawn: str = ""
    avoids: str = ""
    spoils: Sequence[str] = ()
    records: Sequence[str] = ()
    off_by: float = math.inf
    needs: Sequence[str] = ()
    without: Sequence[str] = ()
    shows: Sequence[str] = ()
    workaround: str = ""

    @property
    def mode(self) -> str:
        return CLAUSES[self.clause].mode

    @cached_property
    def stream(self) -> Stream:
        path = _FILES.joinpath(self.family.folder, "streams", f"{self.id}.calls")
        return parse_calls(path.read_text("utf-8"), self.id)

    @property
    def capabilities(self) -> Capabilities:
        """Of a context that can run its stream."""
        usual = Capabilities(color_index=self.colors == "index")
        return replace(usual, version=(4, 6)) if self.contexts.endswith(r" 4\.6") else usual

    def stream_for(self, color_index: bool) -> Stream:
        """At first a lit index only runs from 0 to 1, and a highlight drowns all else in it."""
        if not (color_index and call("glEnable", gl.LIGHTING) in self.stream):
            return self.stream
        indexes = call("glMaterialfv", gl.FRONT_AND_BACK, gl.COLOR_INDEXES, (0, 120, 250))
        dimmer = call("glLightfv", gl.LIGHT0, gl.SPECULAR, (0.5, 0.5, 0.5, 1))
        return self.stream if self.colors else (indexes, dimmer, *self.stream)

    def is_expected_on(self, identity: Identity) -> bool:
        """On its own family, unless this release or this renderer was seen without it."""
        if any(FAMILIES[folder].release_of(identity) for folder in self.also_on):
            return True
        release = self.family.release_of(identity)
        if release is None or self.withdrawn or (self.fixed and release >= _numbers(self.fixed)):
            return False
        spared = set(self.family.renderers) - set(self.renderers or self.family.renderers)
        return not identity.renderer.lower().startswith(tuple(spared))

    def was_there_before(self, identity: Identity) -> bool:
        """Whether a driver without it has lost it, rather than never had it."""
        release = self.family.release_of(identity) or ()
        renderer = identity.renderer.lower().startswith(tuple(self.renderers) or "")
        context = re.match(self.contexts, f"{identity.context} {identity.version}")
        return bool(renderer and context) and any(_numbers(each) <= release for each in self.seen)


def _entry(name: str, family: Family, keys: dict[str, Any]) -> Deviation:
    unknown = [
        *(keys.keys() - {each.name for each in fields(Deviation)}),
        *(set(keys.get("spoils", ())) - KINDS - {GEOMETRY}),
        *({keys.get("clause", "")} - CLAUSES.keys()),
    ]
    if unknown:
        raise InputError(f"{family.folder}/catalogue.toml: [{name}]: {unknown[0]!r} is not known")
    return Deviation(name, family, **keys)


def _load() -> dict[str, Deviation]:
    entries: dict[str, Deviation] = {}
    for folder in sorted(_FILES.iterdir(), key=lambda each: each.name):
        if (path := folder / "catalogue.toml").is_file():
            tables = tomllib.loads(path.read_text("utf-8"))
            family = FAMILIES[folder.name] = Family(folder.name, **tables.pop("family"))
            entries |= {name: _entry(name, family, keys) for name, keys in tables.items()}
    return entries


FAMILIES: dict[str, Family] = {}  # by their folders
DEVIATIONS = _load()


def expected_on(identity: Identity) -> frozenset[str]:
    return frozenset(name for name, entry in DEVIATIONS.items() if entry.is_expected_on(identity))


def known_to_lack(identity: Identity) -> set[str]:
    return {name for each in FAMILIES.values() if each.release_of(identity) for name in each.lacks}
