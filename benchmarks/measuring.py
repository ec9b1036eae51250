"""What the benchmarks share."""

from tabulate import tabulate


def show(rows: list[tuple[str, float, str, float]]) -> int:
    """Print each figure beside its target, given as "at most" or "at least". Return the status."""
    met = [
        (value <= target) == (bound == "at most") or value == target
        for _, value, bound, target in rows
    ]
    table = [
        (name, f"{value:.3g}", f"{bound} {target:g}", "met" if ok else "MISSED")
        for (name, value, bound, target), ok in zip(rows, met, strict=True)
    ]
    print(tabulate(table, ["figure", "measured", "target", ""], disable_numparse=True))
    return 0 if all(met) else 1
