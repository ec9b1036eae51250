"""The one finding for all the entry points that a library lacks."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from conformance.deviations.catalogue import known_to_lack
from conformance.drivers import Driver
from conformance.drivers.fitting import missing_for
from conformance.judge.discrepancy import ENTRY_POINTS
from reports.analysis.coverage import counted
from reports.results import KNOWN, NEW, Finding

CLAUSE, CASE = "driver.entry-points", "entry-points"
MOST_NAMED = 5
_SPELLING = re.compile(r"(?<=[a-z])[1-4]?(u?[bsi]|[fd])?v?$")


def _by_family(names: Iterable[str]) -> list[str]:
    """Such as glVertex{2s,2sv}, as a shell would spell them out."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(_SPELLING.sub("", name), []).append(name)
    return [
        f"{stem}{{{','.join(each.removeprefix(stem) for each in own)}}}" if own[1:] else own[0]
        for stem, own in families.items()
    ]


def finding_of(driver: Driver, modes: Collection[str]) -> Finding | None:
    capabilities = driver.capabilities
    if not (missing := missing_for(capabilities, modes)):
        return None
    version = "OpenGL {}.{}".format(*capabilities.version)
    summary = f"The library claims {version}, but lacks {counted(len(missing), 'entry point')}"
    summary += f": {', '.join(missing)}." if len(missing) <= MOST_NAMED else "."
    detail = f"Missing: {', '.join(_by_family(missing))}."
    remark = "Other tests leave these calls out, or make them in another spelling."
    status = KNOWN if known_to_lack(driver.identity).issuperset(missing) else NEW
    finding = Finding(f"{CLAUSE}-{CASE}", status, CLAUSE, ENTRY_POINTS, summary, detail, "", 0)
    return replace(finding, case=CASE, components=missing, remark=remark)
