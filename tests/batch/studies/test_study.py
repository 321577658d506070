import pandas as pd
import pytest

import epitrace
from epitrace.batch.studies import report
from epitrace.batch.studies.study import Study
from epitrace.batch.studies.verdicts import number


def test_tables_are_made_once_for_the_same_inputs(tmp_path):
    made = []

    def make():
        made.append(len(made))
        return {"table": pd.DataFrame({"number": made[-1:]})}

    def ask(days):
        scenario = epitrace.Scenario.load("tti").with_values({"days": days})
        return Study(tmp_path, progress=False).remember("step", [scenario], make)["table"]

    assert [ask(days)["number"].item() for days in (5, 6, 5)] == [0, 1, 0]


def test_a_step_that_is_cut_short_leaves_nothing_to_be_mistaken_for_a_result(tmp_path):
    study, table = Study(tmp_path, progress=False), pd.DataFrame({"number": [1]})
    with pytest.raises(AttributeError):
        study.remember("step", [], lambda: {"first": table, "second": None})
    assert set(study.remember("step", [], lambda: {"first": table, "second": table})) == {
        "first",
        "second",
    }


def test_more_runs_join_those_made_and_another_seed_leaves_them_alone(tmp_path):
    def sweep(runs, seed=1):
        study = Study(tmp_path, seed, "mesa", jobs=1, progress=False)
        return study.sweep("step", "tti", {"days": [3]}, runs, arms=["none"])

    first, other, more = sweep(2), sweep(2, seed=2), sweep(3)
    assert first.folder == more.folder != other.folder
    assert len(more.runs) == 3


def test_text_stays_text_in_the_report(tmp_path):
    study = Study(tmp_path, notes=["<script>"])
    study.compare(number("x", 1, 0, 1.0, ".0f"), unless="Another network.")
    report.write(study, "Title", ["epitrace", "--network", "<b> a.csv"])
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script>" not in page and "<b>" not in page
    assert "not comparable: 1" in page
    assert "[1] Another network." in report.as_text(study)
