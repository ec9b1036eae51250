"""Which clause a reduced case breaks, and which others it depends on.

Many clauses apply to any record. The one to name is the narrowest that the case cannot do without.
"""

import re
import tomllib
from collections.abc import Iterator, Sequence
from importlib import resources
from itertools import pairwise
from typing import NamedTuple

from conformance.deviations import features
from conformance.deviations.suspects import FATAL
from conformance.deviations.verdict import Verdict
from conformance.judge import Discrepancy
from conformance.judge.array import COUNT_CLAUSES
from conformance.judge.discrepancy import ARRAY, HIT, NOT_COUNTED, POLYGON, RASTER
from reference.api.commands import COMMANDS, INERT
from reference.clauses import CLAUSES
from reference.machine.rules import captures, inert
from reference.permitted import applicable
from reference.permitted.expectation import FeedbackPass, Raised, SelectionPass
from reports.analysis.essentials import (
    BEHIND,
    CLIPPED,
    HOMOGENEOUS,
    MARKER_VALUE,
    MATRIX,
    NEAR_A_PLANE,
    TIGHT,
)

NEEDS: dict[str, list[str]] = tomllib.loads(
    resources.files("conformance.findings").joinpath("needs.toml").read_text("utf-8")
)
# These apply to the plainest of records, so a finding is not said to depend on them.
_PLAIN = re.compile(
    r"(token|count|vertex|grammar|marker)\.(?!conversion).*|primitive\.(points|lines|triangles)"
    r"|polygon\.winding|line\.(reset|direction)|select\.(hit|count|depth|names|when-written)"
    r"|error\.none|raster\.position|query\.(size|type|pointer)|select\.queries"
)
MANY_NAMES, MANY_PRIMITIVES = 16, 1000
_OF_PASSES = ("size-zero", "reentry", "switch", "next-pass")
_BY_MANNER = {"not clamped": "shading.clamp", "not culled": "cull.face"}
_BY_ODDITY = {MARKER_VALUE: "marker.value", NEAR_A_PLANE: "clip.point"}
# These are in the table, but the judge's word that they apply to a reduced case is enough too.
_ALSO_UNNEEDED = ("lighting.all-lights", "transform.matrices", *applicable.TEXGEN.values())
_BY_KIND = {
    "winding": "polygon.winding",
    "direction": "line.direction",
    "w": "vertex.clip-w",
    "hit missing": "select.hit",
    "hit depth": "select.depth",
    "hit names": "select.names",
}
# Clauses that apply to a reduced case by accident, unless it has this essential.
_ONLY_WITH = {
    r"clip\.(attributes|line|polygon|point)|select\.clip": CLIPPED,
    r"overflow\..*|select\.overflow": TIGHT,
    r"raster\.attributes|select\.raster": "glRasterPos",
    r"clip\.behind-eye": BEHIND,
    r"transform\.(matrices|perspective)|select\.pick": MATRIX,
}


class Naming(NamedTuple):
    clause: str
    depends_on: list[str]
    topics: list[str]  # what it needs, the narrowest first, in the clauses of feedback mode


def is_plain(clause: str) -> bool:
    return bool(_PLAIN.fullmatch(clause))


def clauses_of(
    verdict: Verdict, found: Discrepancy, essentials: Sequence[str], is_reduced: bool = True
) -> Naming:
    errors = _of_errors(verdict, found) if is_reduced else []
    passes = _of_passes(verdict, found, essentials) if is_reduced else ()
    rest = sorted((e for e in found.clauses if _may_matter(e, found, essentials)), key=_lateness)
    if not is_reduced:  # any narrower clause may apply to it by accident
        rest = [each for each in rest if is_plain(each) or each.startswith("clip.")]
    needed = sorted([*errors, *passes, *_needed(found, essentials)], key=_is_not_about_compiling)
    others = [*rest, *_kinds_of_primitive(essentials) * (found.record == HIT)]
    others += _of_generated_normals(found, essentials)
    topics = list(dict.fromkeys([*needed, *(each for each in others if not is_plain(each))]))
    is_an_error = found.kind == "error" and "error.none" not in found.clauses
    if is_an_error or found.kind in (*FATAL, "pixels") or found.clause.endswith("bounds"):
        topics = [found.clause]
    candidates = [*topics, *_of_the_part(verdict, found, essentials), *rest, found.clause]
    if any(isinstance(each, SelectionPass) for each in verdict.expectation.passes):
        in_selection = [each for clause in candidates for each in _in_selection(clause)]
        is_unasked = found.clause == "error.none" and "glFeedbackBuffer" not in essentials
        if found.clause.startswith("select.") or is_unasked:
            candidates = in_selection or candidates
    clause = candidates[0]
    if clause in errors and _was_raised(verdict) and not clause.startswith(("select.", "list.")):
        clause = "error.no-effect"
    involved = (e for e in (*topics, *found.clauses) if e != clause and not is_plain(e))
    return Naming(clause, list(dict.fromkeys(involved)), topics)


def _kinds_of_primitive(essentials: Sequence[str]) -> list[str]:
    names = (each.lower().replace("gl_", "primitive.").replace("_", "-") for each in essentials)
    return [each for each in names if each in CLAUSES]


def _is_not_about_compiling(clause: str) -> bool:
    """A stream about a list's errors or immediate commands needs an error or a second array."""
    return clause not in ("list.errors", "list.immediate")


def _in_selection(clause: str) -> tuple[str, ...]:
    return (clause,) if CLAUSES[clause].mode == "selection" else applicable.in_selection([clause])


def _of_errors(verdict: Verdict, found: Discrepancy) -> list[str]:
    """A call that must fail is still in the reduced stream only if the fault needs it."""
    raised = (each for each in verdict.expectation.events if isinstance(each, Raised))
    last = found.pass_end or found.call
    return [each.clauses[0] for each in raised if not each.optional and each.call <= last]


def _was_raised(verdict: Verdict) -> bool:
    return all(each.kind != "error" for each in verdict.judgement.discrepancies)


def _of_passes(verdict: Verdict, found: Discrepancy, essentials: Sequence[str]) -> Iterator[str]:
    passes = verdict.expectation.passes
    own = [clause for each in passes for clause in each.clauses]
    own += found.clauses * (found.kind != "stray write")  # those are all that a write could break
    own += ["overflow.next-pass"] * _follows_a_tight_pass(verdict, found, essentials)
    yield from ["state.large-pass"] * (verdict.judgement.primitives >= MANY_PRIMITIVES)
    yield from (clause for name in _OF_PASSES for clause in own if clause.endswith(name))
    is_rebound = "mode.rebind" in (*own, *found.clauses) or found.kind == "result"
    if sum(each.name == "glFeedbackBuffer" for each in verdict.stream) > 1 and is_rebound:
        yield "mode.rebind"
    if sum(each.name == "glPushName" for each in verdict.stream) > MANY_NAMES:
        yield "select.stack-depth"
    if TIGHT in essentials and found.kind not in ("result", "error"):
        is_selection = any(isinstance(each, SelectionPass) for each in passes)
        overflow = (each for each in found.clauses if each.startswith("overflow."))
        yield "select.overflow" if is_selection else next(overflow, "overflow.prefix")


def _follows_a_tight_pass(verdict: Verdict, found: Discrepancy, essentials: Sequence[str]) -> bool:
    """Whether a pass of feedback goes wrong for the overflow of another, in either mode."""
    return TIGHT in essentials and any(
        before.size < features.USUAL_SIZE <= own.size and isinstance(own, FeedbackPass)
        for before, own in pairwise(verdict.expectation.passes)
        if own.end == found.pass_end
    )


def _needed(found: Discrepancy, essentials: Sequence[str]) -> Iterator[str]:
    # What the fault itself tells comes before these clauses of the table.
    before = {
        "polygon.edge-flag": "clip.edge" * ("clip.edge" in found.clauses),
        "lighting.color-material": _BY_MANNER.get(found.manner, "") * (found.kind == "color"),
        "lighting.local-viewer": "lighting.index" * ("lighting.index" in found.clauses),
        "lighting.all-lights": "lighting.normalize" * _is_about_normals(found, essentials),
        "transform.homogeneous": "clip.behind-eye" * _is_behind_the_eye(found, essentials),
        "raster.window-pos": found.clause * (found.kind in ("token", "direction")),
    }
    # A driver may work out texture coordinates only where there is a texture to use them for.
    commands = (e for e in essentials if found.kind != "texture" or not e.startswith("glTex"))
    is_captured = any(re.fullmatch(NEEDS[captures.CLAUSE][0], each) for each in essentials)
    if not is_captured and any(e in COMMANDS and COMMANDS[e].rule == INERT for e in commands):
        yield inert.CLAUSE
    for clause, (pattern, *kinds) in NEEDS.items():
        yield from filter(None, [before.get(clause)])
        is_possible = not kinds or found.kind in kinds
        is_possible &= clause != "lighting.attenuation" or clause in found.clauses
        if is_possible and any(re.fullmatch(pattern, each) for each in essentials):
            yield clause


def _of_generated_normals(found: Discrepancy, essentials: Sequence[str]) -> list[str]:
    """The clause on normals applies without lighting too."""
    is_by_normal = any(each.endswith("-map") for each in found.clauses) and found.kind == "texture"
    return ["lighting.normalize"] * (is_by_normal and MATRIX in essentials)


def _is_behind_the_eye(found: Discrepancy, essentials: Sequence[str]) -> bool:
    return HOMOGENEOUS in essentials and "clip.behind-eye" in found.clauses


def _is_about_normals(found: Discrepancy, essentials: Sequence[str]) -> bool:
    """Under a light that no call has placed, a matrix can change a colour through the normal."""
    is_placed = any(each.startswith(("glLight(GL_POS", "glLight(GL_SPOT")) for each in essentials)
    is_lit = found.kind == "color" and "lighting.directional" in found.clauses
    return is_lit and MATRIX in essentials and not (is_placed or HOMOGENEOUS in essentials)


def _may_matter(clause: str, found: Discrepancy, essentials: Sequence[str]) -> bool:
    if (
        clause in (*NEEDS, "error.no-effect", inert.CLAUSE, "select.hidden")
        and clause not in _ALSO_UNNEEDED
    ):
        return False
    if clause.startswith("primitive.") and clause != "primitive.incomplete":
        return clause in _kinds_of_primitive(essentials)
    if clause in ("line.polygon-reset", "line.continue"):
        return found.kind == "token"
    if clause in ("polygon.winding", "polygon.cover"):
        return (clause == "polygon.winding") == (found.kind == "winding")
    if clause in ("clip.boundary", "select.depth-ends"):
        return found.kind in ("missing", "hit depth")
    if found.kind == "w" and clause.startswith("transform."):
        return False
    return all(need in essentials for own, need in _ONLY_WITH.items() if re.fullmatch(own, clause))


def _lateness(clause: str) -> int:
    """Against the judge's order: a matrix that cannot be taken out says more than clipping."""
    return {"select.pick": -1, "polygon.cover": 1}.get(clause, 0)


def _has_a_record_too_many(verdict: Verdict) -> bool:
    extra = (each for each in verdict.judgement.discrepancies if each.kind == "hit extra")
    return any(each.clause == "select.when-written" for each in extra)


def _of_the_part(verdict: Verdict, found: Discrepancy, essentials: Sequence[str]) -> Iterator[str]:
    """For a case that needs nothing unusual: the clause on the part of the answer that is wrong."""
    if found.record == ARRAY:
        yield from (each for each in found.clauses if each == "count.color-index")
    if found.record == ARRAY and any(e.startswith("glFeedbackBuffer(GL_") for e in essentials):
        yield from (each for each in found.clauses if each in COUNT_CLAUSES.values())
    yield from (clause for oddity, clause in _BY_ODDITY.items() if oddity in essentials)
    if (found.record, found.manner) == (POLYGON, "duplicated"):
        yield "polygon.cover"
    if found.kind == "records" or found.manner == "duplicated":
        yield from (each for each in found.clauses if each.startswith("token."))
    if found.record == HIT and _has_a_record_too_many(verdict):
        yield "select.when-written"
    if found.manner == NOT_COUNTED:
        yield "count.returned"
    if found.record == RASTER and found.kind in ("color", "texture", "w"):
        yield "raster.position" if found.kind == "w" else "raster.attributes"
    yield from filter(None, [_BY_KIND.get(found.kind)])
