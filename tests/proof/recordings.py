"""What real drivers answered to the catalogue's streams, so that their bugs can be tested anywhere.

To record one: python tests/proof/recordings.py NAME [the options of 'glfeedback run' for a driver]
"""

import argparse
import gzip
import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from second_faults import AFTER, BEFORE, marked
from wrapper_drivers import Wrapper

from conformance.deviations import DEVIATIONS
from conformance.drivers import Identity, open_driver
from conformance.drivers.software import ReferenceDriver
from conformance.harness import options
from conformance.observation import Failure, Observation, Write
from conformance.referee import Referee
from reference.calls_format import format_calls
from reference.capabilities import Capabilities

DATA = Path(__file__).parents[1] / "data" / "recordings"


def _key(stream):
    return hashlib.sha256(format_calls(stream).encode()).hexdigest()[:12]


def _numbered(table):
    return {int(number): value for number, value in table.items()}


def load(name):
    return json.loads(gzip.decompress((DATA / f"{name}.json.gz").read_bytes()))


def names():
    return sorted(path.name.removesuffix(".json.gz") for path in DATA.glob("*.json.gz"))


class Recorded(ReferenceDriver):
    """Gives the recorded answer where that was wrong, and the model's to any other stream."""

    def __init__(self, name):
        data = load(name)
        limits = {k: tuple(v) if isinstance(v, list) else v for k, v in data["limits"].items()}
        sets = {key: frozenset(limits[key]) for key in ("extensions", "missing", "unanswered")}
        super().__init__(Capabilities(**limits | sets))
        self.identity, self.answers = Identity(**data["identity"]), data["answers"]

    def run(self, stream, *, fresh=True, meanwhile=None):
        if not (answer := self.answers.get(_key(stream))):
            return super().run(stream)
        contents = {
            int(number): {int(a): np.array(words, np.uint32) for a, words in arrays.items()}
            for number, arrays in answer["contents"].items()
        }
        writes = [Write(*each) for each in answer["writes"]]
        failure = answer["failure"] and Failure(*answer["failure"])
        return Observation(
            _numbered(answer["returned"]), contents, writes, answer["final_errors"], failure
        )


class _Recording(Wrapper):
    def __init__(self, inner):
        super().__init__(inner)
        self.wrong, self.timeout, inner.timeout = {}, 3, 3

    def run(self, stream, *, fresh=True, meanwhile=None):
        seen = self.inner.run(stream, fresh=fresh)
        if Referee(self.inner).assess_plainly(stream, seen).judgement.discrepancies:
            self.wrong.setdefault(_key(stream), asdict(replace(seen, seconds=0)))
        return seen


def record(name, driver):
    recording = _Recording(driver)
    referee = Referee(recording)
    for entry in map(DEVIATIONS.get, referee.probes.shown):
        for value in (BEFORE, AFTER):
            referee.judge(marked(entry, driver.capabilities.color_index, value))
    data = {
        "identity": {k: v for k, v in asdict(driver.identity).items() if "librar" not in k},
        "limits": asdict(driver.capabilities),
        "shows": sorted(referee.probes.shown),
        "answers": recording.wrong,
    }
    text = json.dumps(data, default=lambda e: sorted(e) if isinstance(e, frozenset) else e.tolist())
    (DATA / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name")
    options.add_options(parser.add_argument, *options.DRIVER)
    arguments = parser.parse_args()
    with open_driver(options.driver_options(arguments)) as opened:
        record(arguments.name, opened)
