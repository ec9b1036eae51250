import re
import shlex

from hypothesis import given, settings
from hypothesis import strategies as st

from reports.text import shell

QUOTE = "['\u2018-\u201b]"
WORD = rf"{QUOTE}((?:(?!{QUOTE}).|{QUOTE}{QUOTE})*){QUOTE}|([\w./\\:-]+)"


def as_powershell_reads(line):
    assert re.fullmatch(rf"(?:(?:{WORD})(?: |$))*", line, re.DOTALL)
    words = re.findall(WORD, line, re.DOTALL)
    return [plain or re.sub(f"{QUOTE}({QUOTE})", r"\1", quoted) for quoted, plain in words]


@settings(derandomize=True)
@given(st.lists(st.text(st.sampled_from("a1-\\/:. '\"$`;&|%^()\u2019"), max_size=6), max_size=4))
def test_words_stay_words(words):
    assert shlex.split(shell.joined(words, "Linux")) == words
    assert as_powershell_reads(shell.joined(words, shell.WINDOWS)) == words


def test_variables_are_set_in_each_shells_way():
    assert shell.settings({"A": "it's"}, shell.WINDOWS) == ["$env:A='it''s';"]
    assert shell.settings({"A": "b c"}, "Darwin") == ["A='b c'"]


def test_a_drivers_description_keeps_a_windows_path():
    text = r'wgl --gl-library "C:\My Mesa\opengl32.dll" D:\a#b'
    assert shell.split(text, shell.WINDOWS)[2:] == [r"C:\My Mesa\opengl32.dll", r"D:\a#b"]
    assert shell.split(r"a\ b", "Linux") == ["a b"]
