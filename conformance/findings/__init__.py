"""From a discrepancy to a finding: confirm it, reduce it, and say what it is."""
