"""What scripts/run and scripts/test share: a virtual environment, and an OpenGL driver.

It runs before anything is installed, so it uses the standard library alone, and it must still load
on a Python that is too old, in order to say so.
"""

from __future__ import annotations

import ctypes.util
import hashlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
CONSTRAINTS = ROOT / "constraints.txt"
OLDEST_PYTHON = (3, 11)
CANNOT_WORK = 2

# By package manager: the commands that install Mesa.
MESA = {
    "apt-get": (
        "apt-get update",
        "apt-get install -y --no-install-recommends libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri",
    ),
    "dnf": ("dnf install -y mesa-libEGL mesa-libGL mesa-dri-drivers",),
    "zypper": ("zypper --non-interactive install Mesa-libEGL1 Mesa-libGL1 Mesa-dri",),
    "pacman": ("pacman -S --needed --noconfirm mesa",),
    "apk": ("apk add mesa-egl mesa-gl mesa-dri-gallium",),
}
# Only Debian and its relatives ship Python without the means to make an environment.
VENV_MODULE: dict[str, tuple[str, ...]] = {
    "apt-get": ("apt-get update", f"apt-get install -y python3.{sys.version_info.minor}-venv")
}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def stop(message: str) -> NoReturn:
    say(message)
    sys.exit(CANNOT_WORK)


def _as_root() -> list[str] | None:
    """What to put before a command to run it as root without asking; None if nothing does."""
    if sys.platform == "win32" or os.environ.get("GLFEEDBACK_NO_INSTALL"):
        return None
    if os.geteuid() == 0:
        return []
    if (
        shutil.which("sudo")
        and not subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode
    ):
        return ["sudo", "-n"]
    return None


def install_system_packages(what: str, recipes: dict[str, tuple[str, ...]]) -> bool:
    """Install them if we may. If not, print the one line that does."""
    commands = next((recipes[manager] for manager in recipes if shutil.which(manager)), None)
    if commands is None:
        say(f"Install {what} with your system's package manager.")
        return False
    prefix = _as_root()
    if prefix is not None:
        say(f"Installing {what}.")
        unattended = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        statuses = [subprocess.call(prefix + each.split(), env=unattended) for each in commands]
        if not statuses[-1]:  # one unreachable source fails an update, and need not matter
            return True
    say(f"To install {what}: " + " && ".join(f"sudo {each}" for each in commands))
    return False


def ensure_driver() -> bool:
    """Whether there is a GL library now. Windows and macOS always have one."""
    if not sys.platform.startswith("linux"):
        return True
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    libraries = ["EGL", "OSMesa", "GL"] if has_display else ["EGL", "OSMesa"]
    return any(map(ctypes.util.find_library, libraries)) or install_system_packages("Mesa", MESA)


def program(name: str) -> Path:
    return VENV / "Scripts" / f"{name}.exe" if os.name == "nt" else VENV / "bin" / name


def ensure_installed(name: str, *requirement: str) -> None:
    """Have the program ``name`` in .venv. It is installed again when its requirements change."""
    if sys.version_info < OLDEST_PYTHON:
        stop(f"glfeedback needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    # An environment holds absolute paths, so one that was moved is made again.
    place = VENV / "made-in"
    if not (program("python").exists() and _holds(place, str(ROOT))):
        _make_environment(moved=place.exists())
        place.write_text(str(ROOT), "utf-8")
    stamp = VENV / f"installed-{name}"
    requirements = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes()
    digest = hashlib.sha256(requirements).hexdigest()
    if not (program(name).exists() and _holds(stamp, digest)):
        say(f"Installing {name} into {VENV}.")
        pip = [str(program("python")), "-m", "pip", "--disable-pip-version-check", "--quiet"]
        # Unlike an option, these reach the build's own environment. pip splits them at spaces.
        pinned = dict.fromkeys(("PIP_CONSTRAINT", "PIP_BUILD_CONSTRAINT"), CONSTRAINTS.as_uri())
        if subprocess.call([*pip, "install", *requirement], env=os.environ | pinned):
            stop(f"pip could not install {name}; its own message is above.")
        stamp.write_text(digest, "utf-8")


def _holds(path: Path, text: str) -> bool:
    return path.exists() and path.read_text("utf-8") == text


def _make_environment(moved: bool) -> None:
    has_pip = importlib.util.find_spec("ensurepip") is not None
    if not has_pip and not install_system_packages("Python's venv module", VENV_MODULE):
        sys.exit(CANNOT_WORK)
    if subprocess.call([sys.executable, "-m", "venv", *["--clear"] * moved, str(VENV)]):
        stop(f"Could not make a virtual environment in {VENV}.")


def hand_over(name: str, *arguments: str) -> NoReturn:
    """Become the program, so that signals and the exit status are its own."""
    command = [str(program(name)), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the console sends Ctrl-C to the child as well
    sys.exit(subprocess.call(command))
