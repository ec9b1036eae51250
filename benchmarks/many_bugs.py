"""A run on a driver with dozens of new bugs, against a green run on the same llvmpipe."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from measuring import GLFEEDBACK, seconds_of, show

from conformance.drivers import DriverOptions
from conformance.drivers.process import ProcessDriver
from reference import gl
from reference.stream import Call, Stream
from reports.results import NEW
from reports.storage import load_results

IGNORED_ENABLES = {
    *(gl.LIGHT0 + 5, gl.CLIP_PLANE0 + 3, gl.TEXTURE_GEN_Q, gl.NORMALIZE, gl.AUTO_NORMAL),
    *(gl.DEPTH_CLAMP, gl.COLOR_MATERIAL, gl.VERTEX_PROGRAM_TWO_SIDE),
}
LOST_CALLS = {
    *("glColor3usv", "glColor4b", "glTexCoord2i", "glTexCoord3dv", "glNormal3s", "glVertex3sv"),
    *("glRasterPos4i", "glWindowPos2d", "glRectiv", "glScaled", "glMultTransposeMatrixf"),
    *("glLighti", "glMateriali", "glFrontFace", "glEvalPoint2", "glCopyPixels"),
}


class Renamed(ProcessDriver):
    """Under another vendor's name, each of Mesa's bugs is new."""

    def __init__(self, options: DriverOptions) -> None:
        super().__init__(replace(options, driver="egl"))
        self.check_isolation()
        self.identity = replace(self.identity, vendor="Other", renderer="Software", version="4.5")

    def send(self, stream: Stream, fresh: bool) -> None:
        super().send(tuple(map(self.changed, stream)), fresh)

    def changed(self, made: Call) -> Call:
        return made


class Broken(Renamed):
    """With two dozen more, which no catalogue has: each must be reduced, and told from the rest."""

    def changed(self, made: Call) -> Call:
        is_ignored = made.name == "glEnable" and made.args[0] in IGNORED_ENABLES
        return Call("glFogCoordf", (0.0,)) if is_ignored or made.name in LOST_CALLS else made


def run(driver: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        seconds = seconds_of(*GLFEEDBACK, "run", "--gl-driver", driver, "--gl-out", out, most=1)
        new = len(load_results(Path(out)).with_status(NEW))
    print(f"{driver.rpartition(':')[2]}: {seconds:.0f} s, {new} new findings", flush=True)
    return seconds


def main() -> int:
    green = run("egl")
    kinds = {"Renamed": "Mesa under another name", "Broken": "with two dozen uncatalogued faults"}
    ratios = {words: run(f"{__file__}:{name}") / green for name, words in kinds.items()}
    return show([(f"{words} / green", ratio, "at most", 3) for words, ratio in ratios.items()])


if __name__ == "__main__":
    sys.exit(main())
