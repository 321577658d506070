"""The manual and the examples are true: their tables are current, and their code runs."""

import re
import runpy
import shlex
import subprocess
import sys
import tomllib

import pytest
from command_line import epitrace_command
from manual import BLOCK, PAGES, blocks_of, commands_in
from shared_data import ROOT

import epitrace

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.mark.slow
@pytest.mark.filterwarnings("default::epitrace.ScenarioWarning")
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks_of(page)],
    ids=lambda page: page.name,
)
def test_the_code_on_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in blocks_of(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "toml":
            epitrace.Scenario.load("compare").for_arm(None).with_values(tomllib.loads(code))
        elif all(words[0] == "epitrace" for words in commands_in(code)):
            for words in commands_in(code):
                done = epitrace_command(*words[1:])
                assert done.code == 0, f"{shlex.join(words)}\n{done.err}"
        else:
            prelude = f'epitrace() {{ "{sys.executable}" -m epitrace "$@"; }}\n'
            subprocess.run(["bash", "-e", "-c", prelude + code], check=True)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert not [page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme]


def test_the_generated_tables_are_current():
    writer = runpy.run_path(str(ROOT / "docs" / "write_reference.py"))
    for name in writer["PAGES"]:
        text = (ROOT / "docs" / name).read_text("utf-8")
        assert writer["up_to_date"](text) == text, "run: python docs/write_reference.py"


def test_the_pooled_list_explains_the_published_figures():
    """An independent simulator gives ratios of 0.84 for the paper's text, and 0.26 when pooled."""
    scenario = runpy.run_path(str(ROOT / "examples" / "pooled_list.py"))["scenario"]
    results = epitrace.run(scenario, arms=["none", "pooled"], runs=30, jobs=1, progress=False)
    ratio = results.to_dict()["arms"]["pooled"]["ratios"]["attack_rate"]
    assert abs(ratio["mean"] - 0.26) < ratio["high"] - ratio["low"] < 0.3
