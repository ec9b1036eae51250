"""Whether one case accounts for another: the other needs all that it needs, and follows from it."""

import re
from collections.abc import Iterator

from reference.api.commands import COMMANDS, SCALARS
from reference.api.enums import VALUES
from reference.permitted.applicable import in_selection
from reference.stream import DATA_TYPES
from reports.analysis.essentials import (
    BEHIND,
    CLIPPED,
    FAILING,
    HOMOGENEOUS,
    MATRIX,
    ODDITIES,
    SPELLED,
    TIGHT,
    is_common,
    rarity,
)
from reports.results import BASELINED, NEW, Finding

_FIELDS = {"hit depth": "depth", "hit missing": "missing", "hit extra": "extra"}
_OF_RECORDS = {
    *("missing", "extra", "records", "position", "order", "count", "grammar", "overflow"),
    *("hit missing", "hit extra", "hit depth", "hit names", "marker", "token", "winding"),
}
_SHADING = {"color", "texture"}
_DAMAGE = {"crash", "timeout", "pixels", "before the array", "past its end"}  # kinds and manners

_FACTS = {CLIPPED, MATRIX}
# Many bugs need these, and another case of the same bug may get by without them.
_CIRCUMSTANCES = {*ODDITIES, HOMOGENEOUS, BEHIND, "glUseProgram"}
# A draw from arrays cannot always be reduced to the plainest command that would do.
_ROUTE = re.compile(
    r"gl((Multi)?Draw(Arrays|Elements|Range)|ArrayElement|BindBuffer|(Named)?BufferData).*"
)
# These move a vertex or give it in another way, so they may just help a small error to show.
_HELPING = re.compile(
    r"GL_(POINTS|LINE|TRIANGLE|QUAD|POLYGON)\w*|gl(Rect|Ortho|Frustum|Rotate|Scale|Translate)"
    r"|gl(Viewport|DepthRange|PolygonMode|(Draw|Copy)Pixels|UseProgram|CallLists|WindowPos).*"
    r"|gl\w+Matrix|glListBase|glEnable\(GL_(CLIP_PLANEi|DEPTH_CLAMP)\)"
    rf"|{TIGHT}|glRenderMode in \w+ mode|glPopName|glInitNames( in selection mode)?"
)
# Drivers convert these apart from the values of a vertex.
_ROLES = {
    "parameter ": r"gl(Light|Material|TexGen)",
    "matrix ": r"gl(Scale|Rotate|Translate|\w+Matrix)",
    "evaluator ": r"gl(Eval|Map)",
}
_IMPLIED = {
    r"gl(Feedback|Select)Buffer\(size = 0\)": TIGHT,
    r"glRenderMode in \w+ mode": "glRenderMode in feedback mode",
    "glPolygonMode": "glPolygonMode(GL_POINT)",
    "glCallLists": "glCallList",
    "glRect": "GL_POLYGON",
    r"glEnable\(GL_VERTEX_PROGRAM_TWO_SIDE\)": "glLightModel(GL_LIGHT_MODEL_TWO_SIDE)",
    r"glColorMaterial(.*)": r"glMaterial\1",
}
_DRAWN = {
    "point": r"GL_POINTS?\b|glEvalPoint",
    "line": r"GL_LINE(S|_STRIP|_LOOP)?\b",
    "polygon": r"GL_(TRIANGLE|QUAD|POLYGON\b|FILL)|glRect",
    "raster": r"glBitmap|gl(Draw|Copy)Pixels|gl(Raster|Window)Pos",
    "marker": "glPassThrough",
}


class Case:
    """A finding, with its essentials sorted by what they say about its cause."""

    def __init__(self, finding: Finding) -> None:
        self.finding, self.topics = finding, finding.topics
        self.kind = finding.harm or finding.kind
        self.damage = _DAMAGE & {finding.kind, finding.manner}
        self.is_selection = finding.clause.startswith("select.")
        own = finding.essentials
        matches = ((re.fullmatch(rule, e), word) for e in own for rule, word in _IMPLIED.items())
        implied = (found.expand(word) for found, word in matches if found)
        self.has = {*own, *implied}
        self.needs = {each for each in own if each in _FACTS or not is_common(each)}
        self.failing = {found[1] for found in map(FAILING.fullmatch, own) if found}
        if "glCallList" in self.failing:
            self.failing |= {e.removesuffix(" in a list") for e in own if e.endswith(" in a list")}
        rare = {each for each in own if rarity(each) > 1 or each in _CIRCUMSTANCES}
        rare -= {e for e in rare if FAILING.fullmatch(e) or (self.topics and "glGet(" in e)}
        self.rare = {each for each in rare if not _ROUTE.fullmatch(each)} or rare
        self.traits = {trait for each in self.rare for trait in _traits_of(each, finding)}
        # They fail where their plainest equivalent does not.
        self.spellings = {each for each in self.rare if SPELLED.fullmatch(each)}
        # A fault of the whole array needs some record, but which only its essentials tell.
        shown = " ".join(own) if finding.record == "array" else finding.stream
        self.drawn = {kind for kind, words in _DRAWN.items() if re.search(words, shown)}


def _traits_of(essential: str, finding: Finding) -> Iterator[str]:
    """What glColor3us, glNormal3usv and an array of GL_UNSIGNED_SHORT have in common."""
    yield essential
    if SPELLED.fullmatch(essential) and (command := COMMANDS.get(essential)):
        kind = SCALARS.get(command.parameters[-1].type, "float32")
        role = next((name for name, rule in _ROLES.items() if re.match(rule, essential)), "")
        yield essential.removesuffix("v")
        if kind != "float32":
            yield f"{command.rule} {kind}"
            if essential not in finding.as_if_ignored:  # no conversion is to blame for a lost call
                yield role + kind
    for name in re.findall(r"GL_\w+", essential):
        yield DATA_TYPES.get(VALUES.get(name, 0), name)


def accounts_for(first: Case, other: Case) -> bool:
    a, b = first.finding, other.finding
    if a.status != b.status or not (a.case and b.case):
        return False
    if a.status == BASELINED and a.name == b.name:
        return True
    if any(each.history or each.is_flaky for each in (a, b)):  # what it needs is not known
        return False
    if a.is_unreduced and not b.is_unreduced:  # it has something of every case
        return False
    if a.deviation and b.deviation:  # their causes differ on their own family, but not always here
        return a.status == NEW and (a.clause, first.needs) == (b.clause, other.needs)
    if first.damage or other.damage:
        is_fatal = a.clause == "driver.survives"
        return first.damage == other.damage and (not is_fatal or _dies_alike(first, other))
    if a.deviation or b.deviation:
        is_near = a.clause in (b.clause, *other.topics)
        is_like = _is_alike(first, other) or "state" in (a.kind, b.kind)  # which shows in any way
        is_like &= is_near and not first.spellings
        is_like &= not a.deviation or _only_help(other.rare - _CIRCUMSTANCES - first.has)
        may_lead = bool(first.rare) or not a.deviation
        return (is_like and bool(first.topics)) or (may_lead and _leads_to(first, other))
    if "error" in (first.kind, other.kind):
        return _by_errors(first, other)
    return turns_into(other, first) or _leads_to(first, other) or _are_siblings(first, other)


def _only_help(essentials: set[str]) -> bool:
    return all(_HELPING.fullmatch(each) or _ROUTE.fullmatch(each) for each in essentials)


def _dies_alike(first: Case, other: Case) -> bool:
    """The call may differ, since a driver can put its work off. Its last words may not."""
    if len({each.finding.detail.partition(": ")[2] for each in (first, other)}) > 1:
        return False
    if first.rare:
        return not first.traits.isdisjoint(other.traits)
    return first.needs <= other.has and first.drawn <= other.drawn


def turns_into(case: Case, plainer: Case) -> bool:
    """Whether a stream very like its own was seen to fail as the plainer case does."""
    own, other = case.finding, plainer.finding
    return (other.case in own.kin or other.symptom in own.disguises) and plainer.rare <= case.has


def _leads_to(first: Case, other: Case) -> bool:
    is_its_guise = other.finding.symptom in first.finding.disguises and first.rare < other.rare
    if first.finding.disguises and not (is_its_guise or _is_alike(first, other)):
        return False
    if first.rare and first.rare <= other.has:
        return first.kind not in _SHADING or other.kind in _SHADING or bool(first.spellings)
    if first.rare - _CIRCUMSTANCES or (other.spellings and not other.finding.deviation):
        return False
    return _may_be_set_off(first, other) and _may_follow(first, other)


def _may_be_set_off(first: Case, other: Case) -> bool:
    """For a first case that needs nothing rare, which any stream might seem to have."""
    types = re.findall(r"glFeedbackBuffer\((GL_\w+)\)", " ".join(first.has))
    has_type = all(f" {each}," in other.finding.stream for each in types)
    if not first.drawn <= other.drawn or (first.kind in _OF_RECORDS and not has_type):
        return False
    if _has_the_one_component(first, other):
        return True
    if first.topics[:1] == ["lighting.normalize"]:
        return first.topics[0] in other.topics
    more = other.rare - _CIRCUMSTANCES
    if not (_only_help(more) or other.finding.deviation):
        return False
    if other.is_selection and not first.is_selection:  # they share a pipeline, but no array
        is_plain = not (first.topics or more or first.finding.record == "array")
        return is_plain or other.finding.clause in in_selection(first.topics)
    has_topic = set(first.topics[:1]) <= set(other.topics) and bool(first.topics or not first.rare)
    return has_topic or bool(first.needs and first.needs <= other.has)


def _has_the_one_component(first: Case, other: Case) -> bool:
    own, others = first.finding.components, other.finding.components
    is_one = first.kind == other.kind in _SHADING and len(own) == len(others) == 1
    return is_one and not first.rare and (own == others or not first.topics)


def _is_alike(first: Case, other: Case) -> bool:
    """Whether the same part is wrong in the same way, in whatever kind of record."""
    a, b = first.finding, other.finding
    if _FIELDS.get(first.kind, first.kind) != _FIELDS.get(other.kind, other.kind):
        return False
    if a.components and b.components:
        is_clamping = (a.manner == "not clamped") != (b.manner == "not clamped")
        return not (is_clamping or set(a.components).isdisjoint(b.components))
    return a.manner == b.manner


def _may_follow(first: Case, other: Case) -> bool:
    """Whether a fault that shows as the first could show as the other too."""
    kinds, records = {first.kind, other.kind}, {first.finding.record, other.finding.record}
    if _is_alike(first, other) or _has_the_one_component(first, other):
        return True
    if first.topics[:1] == ["lighting.normalize"]:  # a normal goes into both
        return kinds <= _SHADING
    if kinds <= _OF_RECORDS:
        return bool(first.topics) or len(records) == 1 or other.finding.record == "hit"
    if first.kind == "position" and CLIPPED in first.has:  # a new vertex then has other values
        return other.kind in ("depth", "w")
    return first.kind in ("depth", "w") and other.kind == "hit depth"


def _are_siblings(first: Case, other: Case) -> bool:
    """Neither needs less than the other, but both come from what they share."""
    shares = not first.traits.isdisjoint(other.traits)
    is_near = _is_alike(first, other) or {first.kind, other.kind} <= _OF_RECORDS
    if first.spellings or other.spellings:
        return shares and (set(first.topics[:1]) <= set(other.topics) or _is_alike(first, other))
    if first.topics and first.topics[0] in other.topics[:1]:
        return is_near or shares or not (first.rare and other.rare)
    return first.needs == other.needs and (
        _is_alike(first, other) or (is_near and bool(first.needs))
    )


def _by_errors(first: Case, other: Case) -> bool:
    a, b = first.finding, other.finding
    has_its_needs = bool(first.rare) and first.rare <= other.has
    if first.kind != "error":  # a command that is lost raises no error either
        named = {re.split(r"\W", each)[0] for each in (*first.rare, *a.as_if_ignored)}
        is_named = has_its_needs or not named.isdisjoint(other.failing)
        return bool(other.failing) and is_named and not first.failing
    if other.kind != "error":  # one that should have failed has its effect
        is_one_topic = bool(first.topics) and first.topics[0] in other.topics[:1]
        return is_one_topic or (has_its_needs and bool(first.failing and other.failing))
    if not first.failing:
        is_related = not first.rare or not first.traits.isdisjoint(other.traits)
        return has_its_needs or (a.manner == b.manner and is_related)
    is_one_mistake = a.manner == b.manner and first.failing <= other.failing
    return has_its_needs or is_one_mistake or a.clause == b.clause
