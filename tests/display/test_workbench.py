from datetime import UTC, datetime
from pathlib import Path

import pytest

import netlab as nl
from netlab.display.workbench import workbench
from netlab.examples import FOLDER
from netlab.explore import random_flow, random_lp, random_synthesis

ROAD = nl.FlowProblem("ab", [0], [1], demand=[-2, 2], weight=3)


class Bench:
    """A workbench, operated through its widgets alone."""

    def __init__(self, problem=ROAD):
        self.live = workbench(problem)
        editors, bar, self.notice, self.result, self.steps = self.live.widget.children
        self.arcs, self.nodes = editors.children
        self.files, self.method, self.solve, self.name, self.save = bar.children

    def upload(self, files):
        about = {"type": "", "size": 0, "last_modified": datetime(2000, 1, 1, tzinfo=UTC)}
        self.files.value = [
            {"name": name, "content": memoryview(content), **about}
            for name, content in files.items()
        ]


@pytest.mark.parametrize(
    "problem",
    [
        random_lp(1),
        random_flow(1, side=1),
        random_flow(1, commodities=2),
        random_synthesis(1),
        nl.FlowProblem([(0, 0), (0, 1)], [0], [1]),
    ],
    ids=repr,
)
def test_any_problem_is_edited_without_loss(problem):
    assert Bench(problem).live.problem == problem


def test_an_edit_is_solved_and_a_mistake_loses_nothing():
    bench = Bench()
    bench.arcs.value = "from,to,cost\na,b,5"
    bench.solve.click()
    assert bench.live.solution.objective == 10 and bench.steps.children
    shown, bench.arcs.value = bench.result.value, "from,to,cost\na,b,<five>"
    bench.solve.click()
    assert "arcs.csv: line 2: cost is &#x27;&lt;five&gt;" in bench.notice.value
    assert (bench.result.value, bench.live.solution.objective) == (shown, 10)


def test_the_method_can_be_changed():
    bench = Bench()
    bench.method.value = "highs"
    assert bench.live.solution.method == "highs" and not bench.steps.children
    bench.method.value = "potentials"
    assert "needs a SynthesisProblem" in bench.notice.value


def test_uploads():
    bench = Bench()
    paths = FOLDER / "power_nodes.csv", FOLDER / "power_arcs.csv"
    bench.upload({path.name: path.read_bytes() for path in paths})
    assert bench.live.problem == nl.read(paths[1])
    bench.upload({"big.min": b"p min 2000 0"})
    assert "too large" in bench.notice.value and "Dam" in bench.arcs.value


@pytest.mark.parametrize("name", ["mine.json", "~/mine.json"])
def test_saving_never_replaces_a_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path))
    bench = Bench()
    bench.name.value = name
    bench.save.click()
    bench.arcs.value = "from,to\nb,a"
    bench.save.click()
    assert "exists already" in bench.notice.value and nl.read(Path("mine.json")) == ROAD


@pytest.mark.parametrize("arguments", [(nl.solve(ROAD),), (ROAD, "fastest")])
def test_bad_arguments(arguments):
    with pytest.raises(nl.InputError):
        workbench(*arguments)
