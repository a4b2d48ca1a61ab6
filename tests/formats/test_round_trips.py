"""Each format gives back what it was given, and a damaged file only ever raises InputError."""

import contextlib
import datetime
import gzip
import math
import random
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import netlab as nl
from netlab.examples import FOLDER

pytestmark = pytest.mark.filterwarnings("ignore::netlab.InputWarning")
seeded = settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)

DECIMALS = st.one_of(
    st.integers(-3, 3),
    st.integers(-(10**40), 10**40),
    st.floats(allow_nan=False, allow_infinity=False).map(lambda v: Fraction(repr(v))),
    st.builds(lambda p, k: Fraction(p, 10**k), st.integers(), st.integers(0, 25)),
)
RATIONALS = DECIMALS | st.fractions()
WORDS = st.text("ab1 ,;'\"=-#é\t:", min_size=1, max_size=4).map(lambda w: w.strip() + "z")
LABELS = st.recursive(
    st.text(max_size=3) | st.integers() | st.floats(allow_nan=False) | st.booleans() | RATIONALS,
    lambda parts: st.lists(parts | st.none(), max_size=3).map(tuple),
    max_leaves=4,
)


def some(draw, elements, size, **options):
    return draw(st.lists(elements, min_size=size, max_size=size, **options))


def intervals(draw, numbers, size):
    pairs = [sorted(some(draw, numbers, 2)) for _ in range(size)]
    lower = [draw(st.sampled_from([low, low, -math.inf])) for low, _ in pairs]
    return lower, [draw(st.sampled_from([*pair, math.inf])) for pair in pairs]


@st.composite
def programs(draw, numbers, names):
    m, n = some(draw, st.integers(0, 3), 2)
    return nl.LinearProgram.from_rows(
        some(draw, numbers, n),
        [some(draw, numbers, n) for _ in range(m)],
        *intervals(draw, numbers, m),
        *intervals(draw, numbers, n),
        draw(st.booleans()),
        constant=draw(numbers),
        names=some(draw, names, n, unique=True),
        row_names=some(draw, names, m, unique=True),
    )


@st.composite
def shapes(draw, labels):
    n, m = draw(st.integers(1, 4)), draw(st.integers(0, 4))
    tail, head = (some(draw, st.integers(0, n - 1), m) for _ in range(2))
    if labels is None:
        return {"nodes": range(1, n + 1), "tail": tail, "head": head}
    keys = some(draw, labels, m, unique=True) if draw(st.booleans()) else None
    return {"nodes": some(draw, labels, n, unique=True), "tail": tail, "head": head, "keys": keys}


@st.composite
def flows(draw, numbers, labels=None, side=False):
    shape = draw(shapes(labels))
    goods = None
    if labels is not None:
        goods = draw(st.none() | st.lists(labels, min_size=1, max_size=2, unique=True))
    n, m = (len(shape[part]) * len(goods or [0]) for part in ("nodes", "tail"))
    data = {"demand": some(draw, numbers, n), "weight": some(draw, numbers, m)}
    if goods:
        data["capacity"] = some(draw, numbers.map(abs) | st.none(), len(shape["tail"]))
    else:
        data["lower"], data["capacity"] = intervals(draw, numbers, m)
    if labels is not None:
        data["gain"] = some(draw, numbers, m)
        data["available"] = some(draw, numbers.map(abs) | st.none(), n)
    problem = nl.FlowProblem(**shape, **data, commodities=goods)
    if not (side and m):
        return problem
    key = (problem.edges[0], goods[-1]) if goods else problem.edges[0]
    return problem.replace(side=[nl.SideConstraint({key: draw(numbers)}, ">=", draw(numbers), "s")])


@st.composite
def syntheses(draw, labels):
    shape, amounts = draw(shapes(labels)), RATIONALS.map(abs)
    nodes, m = shape["nodes"], len(shape["tail"])
    source = nodes[0] if draw(st.booleans()) else None
    return nl.SynthesisProblem(
        **shape,
        demand=some(draw, amounts, len(nodes)),
        capacity=some(draw, amounts, m),
        expansion=some(draw, amounts, m),
        source=source,
        producers={node: some(draw, amounts, 2) for node in nodes[source is not None :: 2]},
    )


NAMES = st.sampled_from(["x", "RHS", "COST", "BOUND", "NAME", "1", "2", "é", "a_very_long_name"])
CASES = {
    "program.mps": programs(DECIMALS, NAMES),
    "flow.min.gz": flows(DECIMALS),
    "flow.csv": flows(RATIONALS, WORDS),
    "numbered.csv": flows(RATIONALS, st.integers(-9, 9)),
    "synthesis.csv": syntheses(WORDS),
    "program.json": programs(RATIONALS, st.text(max_size=3)),
    "flow.json": flows(RATIONALS, LABELS, side=True),
    "synthesis.json.gz": syntheses(LABELS),
}


@pytest.mark.parametrize("name", CASES)
@seeded
@given(data=st.data())
def test_round_trip(tmp_path, name, data):
    problem = data.draw(CASES[name])
    nl.write(problem, tmp_path / name)
    back = nl.read(tmp_path / name)
    assert back == problem
    assert (back.to_lp().names, back.to_lp().row_names) == (
        problem.to_lp().names,
        problem.to_lp().row_names,
    )


def test_json_keeps_the_types_of_labels_and_the_positions(tmp_path):
    nodes = ["1", 2, 3.0, False, None, Fraction(5), (1, ("a", None)), 10**5000, np.int64(7)]
    nl.write(nl.FlowProblem(nodes, [], [], positions={2: np.array([0.5, 1])}), tmp_path / "a.json")
    back = nl.read(tmp_path / "a.json")
    assert list(map(type, back.nodes)) == [*map(type, nodes[:-1]), int]
    assert (list(back.nodes), back.positions) == (nodes, {2: (0.5, 1)})


@pytest.mark.parametrize("label", [frozenset(), b"a", math.nan, (1, datetime.date(2020, 1, 1))])
def test_json_refuses_other_labels_by_name(tmp_path, label):
    with pytest.raises(nl.InputError, match="nodes has the label"):
        nl.write(nl.FlowProblem([label], [], []), tmp_path / "a.json")


JUNK = ["", " ", "\n", '"', ",", ";", "-1", "0", "1e999999999", "nan", "inf", "-inf", "1/0", "{}"]
JUNK += ["9" * 5000, "[]", "[[]]", "null", "true", "1.5", "1,5", "5%", "\0", "²", "RANGES", "*"]
JUNK += ['"x"', "[1]", "commodity", "expansion", "source", "key", "cost:a", "name", "1e400", "$"]


def mutated(data, rng):
    parts = re.split(rb"([\w.]+|\"[^\"]*\"|\[[^\[\]]*\])", data)
    for _ in range(rng.choice([1, 1, 2, 3])):
        k = rng.randrange(len(parts))
        junk = rng.choice(JUNK).encode()
        parts[k] = rng.choice([junk, junk, parts[k] + junk, rng.choice(parts), rng.randbytes(1)])
    data = b"".join(parts)
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.05 else data


def samples(folder):
    power, workshop = nl.read(FOLDER / "power_arcs.csv"), nl.read(FOLDER / "workshop.mps")
    shared = nl.FlowProblem("ab", [0, 0], [1, 1], keys="pq", commodities=[1, 2], capacity=[1, 2])
    grown = nl.SynthesisProblem("abc", [0], [1], expansion=2, source="a", producers={"c": (1, 2)})
    side = [nl.SideConstraint({(("a", "b", "p"), 1): 2}, "<=", 1)]
    items = {"a.mps": workshop.replace(row_lower=[1, 48, None], lower=[1, None, 0], constant=1)}
    items |= {"b.min": nl.read(FOLDER / "depots.min"), "c.csv": power, "d.csv": shared}
    items |= {"e.csv": grown, "f.json": workshop, "g.json": shared.replace(side=side)}
    items |= {"h.json": grown, "i.json": nl.solve(workshop), "j.json": power}
    for name, item in items.items():
        nl.write(item, folder / name)
    (folder / "k.max").write_text("p max 3 2\nn 1 s\nn 3 t\na 1 2 4\na 2 3 1\n")
    (folder / "l.mps.gz").write_bytes(gzip.compress((folder / "a.mps").read_bytes(), mtime=0))
    return sorted(folder.iterdir())


def test_mutated_files_raise_only_input_errors(tmp_path, rounds=100):
    rng, accepted = random.Random(0), 0
    files = samples(tmp_path)
    for file in files:
        original = file.read_bytes()
        for _ in range(rounds):
            file.write_bytes(mutated(original, rng))
            with contextlib.suppress(nl.InputError):
                item = nl.read(file.with_name(file.name.replace("_nodes", "")))
                accepted += bool(repr(item if isinstance(item, nl.Solution) else item.to_lp()))
        file.write_bytes(original)
    assert 0.03 < accepted / (rounds * len(files)) < 0.7
