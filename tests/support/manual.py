"""The pages of the manual, and the blocks of code on them."""

import re
import shlex

from shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(<!-- run small -->\n+)?```(sh|python|toml)\n(.*?)```", re.DOTALL)


def blocks_of(page, small=False):
    """Those that can be run as they stand, or those marked as needing to be made small first."""
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(language, code) for mark, language, code in found if bool(mark) == small]


def commands_in(code):
    lines = code.replace("\\\n", " ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]
