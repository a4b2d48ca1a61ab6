import random
from fractions import Fraction

import pytest

import netlab as nl


def _network(arcs, demand, nodes=None):
    """Arcs as (tail, head, a, b) on nodes 0, 1, ...; node 0 is the source."""
    n = nodes or 1 + max(max(u, v) for u, v, _, _ in arcs)
    tail, head, a, b = zip(*arcs) if arcs else ([], [], [], [])
    demands = [demand.get(i, 0) for i in range(n)]
    return nl.SynthesisProblem(
        range(n), tail, head, demand=demands, capacity=b, expansion=a, source=0
    )


def _instance(seed, size=7):
    """Ties, loops, parallel and opposite arcs; each seed has its own mix of b = 0 and a = 0."""
    rng = random.Random(seed)
    n = rng.randint(2, size)
    a_values = rng.choice(
        [[1], [1, 2], [1, 2, 3, Fraction(1, 2)], [0, 1, 2], [0, 0, 1, Fraction(2, 3), 5], [0]]
    )
    b_values = rng.choice([[0], [1], [0, 1, 2], [0, 1, 2], [1, 2, 3, 6], [0, Fraction(3, 2), 4]])
    pairs = [(rng.randrange(i), i) for i in range(1, n) if rng.random() < 0.93]
    pairs += [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 2 * n))]
    pairs += [pair[:: rng.choice([1, -1])] for pair in pairs if rng.random() < 0.15]
    rng.shuffle(pairs)
    makers = rng.sample(range(1, n), rng.randint(1, min(2, n - 1))) if seed % 4 == 0 else []
    return nl.SynthesisProblem(
        range(n),
        [u for u, _ in pairs],
        [v for _, v in pairs],
        demand=[rng.choice([0, 0, 1, 1, 2, 3, Fraction(5, 2)]) for _ in range(n)],
        capacity=[rng.choice(b_values) for _ in pairs],
        expansion=[rng.choice(a_values) for _ in pairs],
        source=None if seed % 8 == 0 else 0,
        producers={
            i: (rng.choice(b_values), rng.choice(a_values)) for i in makers + [0] * (seed % 8 == 0)
        },
    )


@pytest.fixture(scope="session")
def network():
    return _network


@pytest.fixture(scope="session")
def instance():
    return _instance


@pytest.fixture(scope="session")
def example():
    """The notebook's example. Its six steps are real under (2.1) and (2.2), then degenerate."""
    arcs = [(0, 1, 1, 4), (0, 2, 4, 3), (1, 2, 4, 4), (1, 3, 2, 3), (1, 4, 1, 1), (2, 3, 2, 0)]
    arcs += [(2, 5, 1, 3), (3, 4, 2, 0), (4, 6, 2, 1), (5, 3, 1, 5), (5, 6, 1, 2)]
    return _network(arcs, {2: 4, 3: 2, 4: 3, 6: 2})


@pytest.fixture(scope="session")
def steps(example):
    return nl.solve(example, method="potentials", trace=True).steps
