"""Text from a driver or a user, made harmless for the place where it goes."""

import hashlib
import re
import textwrap
import unicodedata

_HIDDEN_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")
_SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,119}")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
# Underscores inside a word are no emphasis, and GL's names are full of them.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~#$@!]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")


def printable(text: str) -> str:
    """One line, with control, escape and direction characters spelled out."""
    if text.isprintable():
        return text
    return "".join(
        ascii(each)[1:-1] if unicodedata.category(each) in _HIDDEN_CATEGORIES else each
        for each in text
    )


def printable_lines(text: str) -> list[str]:
    lines = text.replace("\r\n", "\n").removesuffix("\n").split("\n") if text else []
    return [printable(line.expandtabs(4)) for line in lines]


def safe_name(name: str) -> str:
    """A file name and an anchor. A name that has to change gets a hash, so that none collide."""
    if _SAFE_NAME.fullmatch(name) and not _WINDOWS_DEVICE.fullmatch(name):
        return name
    digest = hashlib.sha256(name.encode("utf-8", "surrogatepass")).hexdigest()[:10]
    return "-".join([*re.findall(r"[A-Za-z0-9]+", name[:80]), digest])


def markdown(text: str) -> str:
    """For a table cell or the rest of a line."""
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def code_block(text: str, language: str = "") -> str:
    """A Markdown block whose fence is longer than any run of backticks inside it."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return "\n".join([fence + language, *printable_lines(text), fence])


def wrapped(text: str, lead: str) -> str:
    return textwrap.fill(
        printable(text),
        100,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
