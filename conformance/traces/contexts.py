"""The window system's part of a trace: which contexts there are, and which one is current."""

import re

from conformance.traces.arguments import split_arguments
from conformance.traces.dump import TracedCall
from conformance.traces.gaps import Gap, Reach
from conformance.traces.recording import Recording
from conformance.traces.shadow import gap_step, glyph_in
from reference.capabilities import Capabilities

_SHARE_ARGUMENT = {  # for each call that makes a context
    "glXCreateContext": 2,
    "glXCreateNewContext": 3,
    "glXCreateContextAttribsARB": 2,
    "glXCreateContextWithConfigSGIX": 3,
    "eglCreateContext": 2,
    "wglCreateContext": None,
    "wglCreateLayerContext": None,
    "wglCreateContextAttribsARB": 1,
    "CGLCreateContext": 1,
}
_MAKE_CURRENT = {  # the context is their last argument
    *("glXMakeCurrent", "glXMakeContextCurrent", "glXMakeCurrentReadSGI", "eglMakeCurrent"),
    *("wglMakeCurrent", "wglMakeContextCurrentARB", "wglMakeContextCurrentEXT"),
    "CGLSetCurrentContext",
}
CONTEXT_CALLS = {*_SHARE_ARGUMENT, *_MAKE_CURRENT, "wglShareLists"}
_FAILED = ("False", "FALSE", "EGL_FALSE", "0")
_NO_CONTEXT = ("NULL", "0", "0x0", "EGL_NO_CONTEXT")


class Contexts:
    def __init__(self, capabilities: Capabilities) -> None:
        self.capabilities = capabilities
        self.recordings: list[Recording] = []
        self._by_handle: dict[str, Recording] = {}
        self._current: dict[str | None, Recording] = {}  # by thread
        self._stray: Recording | None = None
        self._any_made_current = False

    def follow(self, traced: TracedCall) -> None:
        """Take one of CONTEXT_CALLS."""
        words = split_arguments(traced.arguments)
        place = _SHARE_ARGUMENT.get(traced.name)
        if len(words) <= (place or traced.name == "wglShareLists"):
            raise ValueError("it has too few arguments")
        if traced.result in _FAILED:
            return
        if traced.name in _MAKE_CURRENT:
            self._any_made_current = True
            self._current.pop(traced.thread, None)
            if words[-1] not in _NO_CONTEXT:
                self._current[traced.thread] = self._named(words[-1])
        elif traced.name == "wglShareLists":
            self._share(self._named(words[0]), self._named(words[1]), traced)
        else:
            handle = words[-1].lstrip("&") if traced.name.startswith("CGL") else traced.result
            self._by_handle[handle or ""] = made = self._new()  # handles are used again
            if _is_core(traced.arguments):
                made.core_profile = traced.number
            if place is not None and words[place] not in _NO_CONTEXT:
                self._share(self._named(words[place]), made, traced)

    def is_current(self, traced: TracedCall) -> bool:
        return traced.thread in self._current

    def current(self, traced: TracedCall) -> Recording:
        if recording := self._current.get(traced.thread):
            return recording
        is_whole = not self._any_made_current and (not traced.numbered or traced.number <= 1)
        if is_whole:  # a text without the window system's calls, that starts at the start
            self._current[traced.thread] = self._new()
            return self._current[traced.thread]
        if self._stray is None:
            self._stray = self._new()
            reason = (
                "no context was made current before it; dump the whole trace, with --thread-ids"
            )
            self._stray.add_gap(Gap(traced.number, traced.name[:60], reason, Reach.STATE))
        return self._stray

    def _new(self) -> Recording:
        self.recordings.append(Recording(self.capabilities))
        return self.recordings[-1]

    def _named(self, handle: str) -> Recording:
        if handle not in self._by_handle:
            self._by_handle[handle] = self._new()
        return self._by_handle[handle]

    def _share(self, old: Recording, new: Recording, traced: TracedCall) -> None:
        if new.sharers is old.sharers:
            return
        old.sharers.append(new)
        new.sharers = old.sharers
        foreign = [(0, gap_step(_foreign_list(traced)))]
        for name, body in old.shadow.lists.stored.items():
            new.shadow.lists.stored[name] = body if glyph_in(body) else foreign


def _is_core(attributes: str) -> bool:
    """From 3.2 on, that is the profile unless the other is asked for."""
    major, minor = (
        re.search(rf"(?:{each})_VERSION\w*, (\d{{1,2}})\b", attributes)
        for each in ("MAJOR|CLIENT", "MINOR")
    )
    version = (int(major[1]) if major else 1, int(minor[1]) if minor else 0)
    is_forward = re.search(r"FORWARD_COMPATIBLE(_BIT|, EGL_TRUE)", attributes) and version >= (3, 0)
    return bool(is_forward) or (version >= (3, 2) and "COMPATIBILITY_PROFILE" not in attributes)


def _foreign_list(traced: TracedCall) -> Gap:
    reason = "a display list comes from another context, and each context is replayed alone"
    return Gap(traced.number, traced.name, reason, Reach.STATE)


def share_list(builder: Recording, name: int, traced: TracedCall) -> None:
    """Make a list that one context has built a gap in those that share it."""
    for other in builder.sharers:
        if other is not builder:
            other.shadow.lists.stored[name] = [(0, gap_step(_foreign_list(traced)))]
