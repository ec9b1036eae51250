"""Expectation against observation, giving discrepancies."""

from conformance.judge.discrepancy import Discrepancy, Judgement
from conformance.judge.judgement import compare

__all__ = ["Discrepancy", "Judgement", "compare"]
