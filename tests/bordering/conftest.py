"""Seeded small problems with ties, loops, parallel arcs and unit-gain cycles."""

import random
from fractions import Fraction

import pytest
from oracle import random_lp

import netlab as nl

GAINS = [1, 1, 1, 2, Fraction(1, 2), Fraction(2, 3), -1, 0]


def random_flow(seed):
    rng = random.Random(seed)
    n, m, layers = rng.randint(1, 5), rng.randint(1, 9), rng.choice([1, 1, 1, 2])
    tail, head = ([rng.randrange(n) for _ in range(m)] for _ in range(2))
    gains = GAINS if rng.random() < 0.7 else [1]
    gain = [rng.choice(gains) for _ in range(m * layers)]
    x = [rng.choice([0, 0, 1, 2]) for _ in gain]
    demand = [0] * (n * layers)
    for k, flow in enumerate(x):
        layer, j = divmod(k, m)
        demand[layer * n + tail[j]] -= flow
        demand[layer * n + head[j]] += gain[k] * flow
    demand[0] += rng.choice([0, 0, 0, 0, 3])
    total = [sum(x[j::m]) for j in range(m)]
    problem = nl.FlowProblem(
        range(n),
        tail,
        head,
        demand=demand,
        available=[rng.choice([0, 0, 0, 0, 2]) for _ in demand],
        weight=[rng.randint(-2, 4) for _ in gain],
        capacity=[rng.choice([None, flow, flow + 1, flow + 2]) for flow in total],
        lower=[rng.choice([0, 0, 0, 0, flow, -1]) for flow in x],
        gain=gain,
        commodities=["a", "b"] if layers > 1 else None,
    )
    side = []
    for _ in range(rng.randint(0, 3)):
        row = {j: rng.choice([1, 1, -1, 2]) for j in rng.sample(range(m), rng.randint(1, m))}
        rhs = sum(a * total[j] for j, a in row.items()) + rng.choice([0, 0, 0, 1])
        named = {problem.edges[j]: a for j, a in row.items()}
        side.append(nl.SideConstraint(named, rng.choice(["<=", "==", ">="]), rhs))
    return problem.replace(side=side)


def random_instance(seed):
    """A problem and a block: a network or a program, with its own block or with any rows."""
    problem = random_flow(seed) if seed % 2 else random_lp(seed, 6)
    rng = random.Random(-seed)
    mask = [rng.random() < 0.7 for _ in range(problem.to_lp().shape[0])]
    return problem, mask if seed % 3 == 0 else None


@pytest.fixture(scope="session")
def instance():
    return random_instance


@pytest.fixture(scope="session")
def flow():
    return random_flow


def equations(rows, x, r=2, c=None):
    """The program with these equations, 0 <= x <= r, and the right-hand side that x gives."""
    rhs = [sum(a * value for a, value in zip(row, x)) for row in rows]
    return nl.LinearProgram(c or [0] * len(x), A_eq=rows, b_eq=rhs, bounds=(0, r))


@pytest.fixture(scope="session")
def polytope():
    return equations


@pytest.fixture
def hexagon():
    """The notebook's network: nondegenerate, with two side rows and six vertices."""
    half = Fraction(1, 2)
    return nl.FlowProblem(
        "PQRS",
        [0, 0, 0, 1, 1, 2, 2, 3],
        [0, 1, 2, 2, 3, 1, 3, 3],
        demand=[-6, 5, 1, 5],
        gain=[2, half, 2, 2, 1, 2, 1, half],
        capacity=[6, 9, 7, 7, 5, 9, 9, 4],
        weight=[2, 3, 2, 1, 3, 2, 1, 1],
        side=[
            nl.SideConstraint({("P", "R"): 1, ("Q", "S"): 1}, "==", 4),
            nl.SideConstraint({("P", "Q"): 1, ("S", "S"): 1}, "==", 8),
        ],
    )
