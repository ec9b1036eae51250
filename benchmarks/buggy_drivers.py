"""The machine's Mesa with dozens of bugs that are new to the suite."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

from conformance.drivers import DriverOptions
from conformance.drivers.process import ProcessDriver
from reference import gl
from reference.stream import Call, Stream, call

Arguments = Sequence[Any]


class Fault(NamedTuple):
    essential: str  # part of one, by which its finding is told
    command: str
    change: Callable[[Arguments], Arguments] | None = None  # None loses the call
    only_with: int | None = None  # this among its arguments

    def applied_to(self, made: Call) -> Call:
        if self.only_with is not None and self.only_with not in made.args:
            return made
        return call(made.name, *self.change(made.args)) if self.change else call("glFogCoordf", 0)


def of_command(name: str, change: Callable[[Arguments], Arguments] | None = None) -> Fault:
    return Fault(name, name, change)


def swapped(values: Arguments, i: int, j: int) -> Arguments:
    return [values[{i: j, j: i}.get(k, k)] for k in range(len(values))]


def times(factor: float) -> Callable[[Arguments], Arguments]:
    return lambda args: [*args[:-1], [factor * each for each in args[-1]]]


class Renamed(ProcessDriver):
    """Under another vendor's name, each of Mesa's bugs is new."""

    faults: ClassVar[Sequence[Fault]] = ()

    def __init__(self, options: DriverOptions) -> None:
        super().__init__(replace(options, driver="egl"))
        self.check_isolation()
        self.identity = replace(self.identity, vendor="Other", renderer="Software", version="4.5")

    def send(self, stream: Stream, fresh: bool) -> None:
        calls = list(stream)
        commands = {each.command for each in self.faults}
        for i in (i for i, made in enumerate(stream) if made.name in commands):
            for fault in self.faults:
                calls[i] = (
                    fault.applied_to(calls[i]) if fault.command == calls[i].name else calls[i]
                )
        super().send(tuple(calls), fresh)


class Forgetful(Renamed):
    """With two dozen calls lost. Each must be reduced, and told from the rest."""

    faults = (
        Fault("GL_LIGHT5", "glEnable", only_with=gl.LIGHT0 + 5),
        Fault("GL_CLIP_PLANE3", "glEnable", only_with=gl.CLIP_PLANE0 + 3),
        *(
            Fault(f"GL_{name}", "glEnable", only_with=getattr(gl, name))
            for name in (
                *("TEXTURE_GEN_Q", "NORMALIZE", "AUTO_NORMAL", "DEPTH_CLAMP", "COLOR_MATERIAL"),
                "VERTEX_PROGRAM_TWO_SIDE",
            )
        ),
        *map(of_command, ("glColor3usv", "glColor4b", "glTexCoord2i", "glTexCoord3dv")),
        *map(of_command, ("glNormal3s", "glVertex3sv", "glRasterPos4i", "glWindowPos2d")),
        *map(of_command, ("glRectiv", "glScaled", "glLighti", "glMateriali", "glFrontFace")),
        *map(of_command, ("glEvalPoint2", "glCopyPixels")),
        Fault("glMultTransposeMatrix", "glMultTransposeMatrixf"),
    )


class Muddled(Renamed):
    """With two dozen calls whose arguments go wrong."""

    faults = (
        of_command("glColor3b", lambda a: swapped(a, 0, 2)),
        of_command("glColor4uiv", lambda a: [swapped(a[0], 0, 3)]),
        of_command("glColor3dv", times(0.5)),
        of_command("glTexCoord2s", lambda a: swapped(a, 0, 1)),
        of_command("glTexCoord4dv", lambda a: [[*a[0][:3], 1]]),
        of_command("glNormal3i", lambda a: swapped(a, 0, 1)),
        of_command("glNormal3dv", times(-1)),
        of_command("glVertex2i", lambda a: swapped(a, 0, 1)),
        of_command("glVertex4dv", lambda a: [[*a[0][:3], 1]]),
        of_command("glRasterPos3s", lambda a: swapped(a, 0, 1)),
        of_command("glRectd", lambda a: swapped(a, 0, 2)),
        of_command("glTranslated", lambda a: [*a[:2], 0]),
        of_command("glRotated", lambda a: [-a[0], *a[1:]]),
        of_command("glLoadMatrixd", lambda a: [[a[0][4 * (i % 4) + i // 4] for i in range(16)]]),
        of_command("glEvalCoord1d", lambda a: [1 - a[0]]),
        of_command("glDepthRange", sorted),
        of_command("glViewport", lambda a: [max(a[0], 0), *a[1:]]),
        Fault("glWindowPos", "glWindowPos3f", lambda a: [*a[:2], 0]),
        Fault("QUADRATIC", "glLightf", lambda a: [*a[:2], 0], gl.QUADRATIC_ATTENUATION),
        Fault("GL_EMISSION", "glMaterialfv", times(0.5), gl.EMISSION),
        Fault(
            "GL_LIGHT_MODEL_AMBIENT",
            "glLightModelfv",
            lambda a: [a[0], swapped(a[1], 0, 1)],
            gl.LIGHT_MODEL_AMBIENT,
        ),
        Fault("GL_CLIP_PLANE4", "glClipPlane", times(-1), gl.CLIP_PLANE0 + 4),
        Fault("glCullFace", "glCullFace", lambda _: [gl.BACK], gl.FRONT_AND_BACK),
        Fault("GL_OBJECT_LINEAR", "glTexGeni", lambda a: [*a[:2], gl.EYE_LINEAR], gl.OBJECT_LINEAR),
    )
