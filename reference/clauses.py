"""The catalogue of clauses: each is one testable rule with a stable id."""

import tomllib
from dataclasses import dataclass
from importlib import resources


@dataclass(frozen=True)
class Clause:
    id: str
    area: str
    text: str
    sections_21: str  # empty where version 2.1 lacks the feature
    sections_46: str
    strength: str  # "stated" by one passage, or "derived" from several

    @property
    def mode(self) -> str:
        return "selection" if self.id.startswith("select.") else "feedback"

    @property
    def citation(self) -> str:
        older = f"OpenGL 2.1, {self.sections_21}; " if self.sections_21 else ""
        return f"{older}OpenGL 4.6 compatibility, {self.sections_46}"


def _load() -> dict[str, Clause]:
    areas = tomllib.loads(resources.files("reference").joinpath("clauses.toml").read_text("utf-8"))
    return {
        name: Clause(name, area, text, older, newer, strength)
        for area, clauses in areas.items()
        for name, (older, newer, strength, text) in clauses.items()
    }


CLAUSES = _load()
