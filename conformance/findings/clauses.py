"""Which clause a reduced case breaks, and which others it depends on."""

import re
from collections.abc import Sequence

from conformance.judge import Discrepancy

# These bear on the plainest of records, so a finding is not said to depend on them.
_PLAIN = re.compile(
    r"(token|count|vertex|grammar|marker)\.(?!conversion).*|primitive\.(points|lines|triangles)"
    r"|polygon\.winding|line\.reset|select\.(hit|count|depth|names|when-written)|error\.none"
    r"|raster\.position|lighting\.directional"
)


def clauses_of(found: Discrepancy, essentials: Sequence[str]) -> tuple[str, list[str]]:
    first, *others = found.clauses
    return first, [each for each in others if not _PLAIN.fullmatch(each)]


def is_plain(clause: str) -> bool:
    return bool(_PLAIN.fullmatch(clause))
