import json

import networkx as nx
import pytest
from command_line import epitrace_command
from shared_data import real_file

TIMED = "time,from,to\n2024-03-13 09:00,a,b\n2024-03-13 09:05,a,b\n2024-03-14 21:00,b,c\n"


@pytest.fixture
def timed(tmp_path):
    (tmp_path / "timed.csv").write_text(TIMED)
    return tmp_path / "timed.csv"


def test_the_figures_agree_with_networkx(tmp_path):
    graph = nx.disjoint_union(nx.karate_club_graph(), nx.path_graph(3))
    nx.write_edgelist(graph, tmp_path / "links.txt", data=False)
    summary = json.loads(epitrace_command("network", tmp_path / "links.txt", "--json").out)
    assert (summary["people"], summary["links"]) == (37, 80)
    assert summary["degree"]["max"] == max(degree for _, degree in graph.degree)
    assert summary["clustering"] == pytest.approx(nx.average_clustering(graph))
    assert (summary["components"], summary["largest_component"]) == (2, 34)


def test_it_says_how_the_file_was_read_and_draws_it(timed, tmp_path):
    (tmp_path / "people.csv").write_text("id,age,class\na,9,$x^\nb,9,_y\nc,40,_y\nd,41,_y\n")
    figure = tmp_path / "figure.png"
    done = epitrace_command(
        "network", timed, "--people", tmp_path / "people.csv", "--figure", figure
    )
    for text in ("'from' source", "4, 1 of them without links", "1.5 days from first", "5-17: 2"):
        assert text in done.out
    assert figure.read_bytes().startswith(b"\x89PNG")


def test_a_threshold_can_be_tried(timed):
    done = epitrace_command("network", timed, "--set", "network.keep.min_minutes=10", "--json")
    assert json.loads(done.out)["links"] == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--columns", "source,target"], "has 3 columns"),
        (["--set", "network.hedaer=true"], "Did you mean 'header'"),
        (["--figure", "picture.doc"], "End its name with"),
        (["--people", "absent.csv"], "absent.csv: cannot be read"),
    ],
)
def test_bad_input_exits_2(timed, arguments, message):
    done = epitrace_command("network", timed, *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_the_preset_compares_policies_on_a_real_school():
    school = real_file("sociopatterns/High-School_data_2013.csv.gz")
    quick = ["--runs", 1, "--jobs", 1, "--engine", "mesa", "--set", "days=14", "--json"]
    results = json.loads(epitrace_command("run", "recorded", "--network", school, *quick).out)
    assert results["network"] == {"people": 327, "links": 5818}
    days = {
        name: arm["outcomes"]["quarantine_days"]["mean"] for name, arm in results["arms"].items()
    }
    assert 0 == days["isolate"] < days["trace_close"] < days["trace_all"]
