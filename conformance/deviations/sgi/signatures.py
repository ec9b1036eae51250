"""The one bug whose wrong output is simple to describe."""

from dataclasses import replace

import numpy as np

from conformance.deviations.changes import Change
from conformance.deviations.mesa.values import may_shine
from conformance.deviations.signature import colors
from reference import gl
from reference.batch import Batch

_CAPPED = Change(
    incidence=lambda _, each: replace(each, specular=each.specular.clamped(-np.inf, 1))
)


@colors("highlight-capped")
def highlight_capped(batch: Batch) -> Change | None:
    return _CAPPED if may_shine(batch) and gl.NORMALIZE not in batch.state.enabled else None
