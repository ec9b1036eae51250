"""Write the covering arrays of conformance/strategies/settings.py. It takes about a minute."""

from pathlib import Path

import covertable

from conformance.strategies import combinations

HEAD = "# Written by scripts/write_arrays.py: a row a line, and in it a digit for each setting.\n"


def main() -> None:
    factors = [list(range(len(each))) for each in combinations.levels()]
    for strength, name in combinations.FILES.items():
        # The greedy criterion gives fewer rows, but would take hours for triples.
        criterion = covertable.criteria.greedy if strength == 2 else covertable.criteria.simple
        maker = covertable.Controller(factors, strength=strength, criterion=criterion)
        rows = maker.make()
        rows = maker.optimize(rows, {"budget_ms": 15_000}) if strength == 2 else rows
        text = "".join("".join(map(str, row)) + "\n" for row in rows)
        Path(combinations.__file__).with_name(name).write_text(HEAD + text, "utf-8", newline="\n")


if __name__ == "__main__":
    main()
