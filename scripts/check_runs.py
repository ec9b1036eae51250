"""Fail unless each report folder holds a finished run that tested a real driver."""

import json
import sys
from pathlib import Path


def fault_of(folder: Path) -> str | None:
    try:
        results = json.loads((folder / "results.json").read_text("utf-8"))
    except (OSError, ValueError):
        return "it has no readable results.json"
    if not results["complete"]:
        return "the run did not finish"
    if results["driver"]["context"] == "reference":
        return "it tested no real driver"
    if not results["streams"] or all(test["status"] == "Skip" for test in results["tests"]):
        return "every test was skipped"
    return None


def main(folders: list[str]) -> int:
    faults = {folder: fault_of(Path(folder)) for folder in folders}
    for folder, fault in faults.items():
        print(f"{folder}: {fault or 'ran'}")
    return int(not faults or any(faults.values()))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
