import random
from collections import Counter
from fractions import Fraction
from itertools import combinations

import pytest
import sympy

import netlab as nl
from netlab.core import cycles, linalg
from netlab.papers import bordering

G3 = [[1, 1, 1], [-1, -1, -2]]
G4 = [[1, 1, 1, 1], [-1, -1, -2, -3]]


def columns_of(rows):
    return [{i: Fraction(a) for i, a in enumerate(column) if a} for column in zip(*rows)]


def random_block(seed):
    """Columns with no, one or two entries, of either sign."""
    rng = random.Random(seed)
    nodes, arcs = rng.randint(2, 5), rng.randint(2, 7)
    ends = [rng.sample(range(nodes), rng.choice([0, 1, 1, *[2] * 9])) for _ in range(arcs)]
    return [[rng.choice([1, -1, 1, -1, 2]) * (i in e) for e in ends] for i in range(nodes)]


def rank(rows, arcs):
    return linalg.rank([[row[j] for j in arcs] for row in rows])


def is_circulation(rows, flow):
    return not any(sum(row[j] * value for j, value in flow.items()) for row in rows)


def test_lambda_cycles_are_the_minimal_dependent_sets():
    shapes = Counter()
    for rows in map(random_block, range(150)):
        columns, arcs = columns_of(rows), range(len(rows[0]))
        minimal = []
        for part in (p for size in arcs for p in combinations(arcs, size + 1)):
            if not any(set(smaller) < set(part) for smaller in minimal):
                minimal += [part] * (rank(rows, part) < len(part))
        found = cycles.lambda_cycles(columns, arcs)
        assert [cycle.arcs for cycle in found] == minimal
        assert all(is_circulation(rows, cycle.flow) for cycle in found)
        assert cycles.unit_gain_cycles(columns, arcs) == [
            c.arcs for c in found if c.shape == "cycle"
        ]
        shapes.update(cycle.shape for cycle in found)
    assert set(shapes) == {"empty column", "cycle", *cycles.BICYCLES}


@pytest.mark.parametrize(
    ("arcs", "name"),
    [
        ("a", "loop"),
        ("ab bc ca", "cycle"),
        ("ab ab ab", "theta"),
        ("ab bc ca ad db", "theta"),
        ("a a", "figure eight"),
        ("ab ab bc cd db", "figure eight"),
        ("a ab b", "dumbbell"),
        ("ab ab bc cd cd", "dumbbell"),
        ("ab ab cd cd", None),
        ("ab ab ab cd cd", None),
        ("ab ab ab bc", None),
        ("ab ab ab ab", None),
    ],
)
def test_shapes(arcs, name):
    columns = [{ord(node): 1 for node in arc} for arc in arcs.split()]
    assert cycles.shape(columns, range(len(columns))) == name


def test_kernel_basis_and_decomposition():
    for seed in range(300):
        rows, rng = random_block(seed), random.Random(seed)
        columns, arcs = columns_of(rows), range(len(rows[0]))
        E = [[cycle.flow.get(j, 0) for j in arcs] for cycle in cycles.kernel_basis(columns, arcs)]
        assert len(E) == linalg.rank(E) == len(arcs) - rank(rows, arcs)
        assert all(is_circulation(rows, dict(enumerate(row))) for row in E)
        weights = [rng.randint(-3, 3) for _ in E]
        z = {j: linalg.dot(weights, entries) for j, entries in enumerate(zip(*E))}
        parts = cycles.decompose(columns, z)
        assert len(parts) <= len(E)
        assert all(sum(part.flow.get(j, 0) for part in parts) == z[j] for j in z)
        for part in parts:
            assert is_circulation(rows, part.flow) and rank(rows, part.arcs) == len(part.arcs) - 1
            assert all(value * z[j] > 0 for j, value in part.flow.items())


def test_symbolic_gains():
    g = sympy.symbols("g:3")
    columns = [{0: -1, 1: gain} for gain in g]
    [theta] = cycles.kernel_basis(columns, range(3), one=sympy.S.One)
    scaled = [sympy.cancel(theta.flow[j] * (g[0] - g[1])) for j in range(3)]
    assert scaled == [g[1] - g[2], g[2] - g[0], g[0] - g[1]]
    assert cycles.cycle_gain(columns, [(0, 0), (1, 1)], sympy.S.One) == g[0] / g[1]


def test_theorem_5_fails_as_printed_only_with_a_unit_gain_cycle():
    assert not bordering.theorem_5_as_printed(G3) and bordering.theorem_5_repaired(G3)
    assert bordering.theorem_5_as_printed(G4)  # two other bicycles span the kernel
    assert not bordering.theorem_5_as_printed(
        nl.FlowProblem("ab", [0] * 3, [1] * 3, gain=[1, 1, 2])
    )
    failures = 0
    for rows in map(random_block, range(200)):
        assert bordering.theorem_5_repaired(rows)
        if not bordering.theorem_5_as_printed(rows):
            failures += 1
            assert cycles.unit_gain_cycles(columns_of(rows), range(len(rows[0])))
    assert failures


def test_the_closing_arc_avoids_a_unit_gain_cycle():
    forest = cycles.subgraph(columns_of(G4), range(4))
    assert forest.closing == {0: 2}
    assert [cycles.lambda_cycle(forest, j).shape for j in forest.extra] == ["cycle", "theta"]


def test_corollaries_and_remark(polytope):
    tried = Counter()
    for seed in range(120):
        rows, rng = random_block(seed), random.Random(seed)
        columns, side = columns_of(rows), [rng.randint(-2, 3) for _ in rows[0]]
        lp = polytope([*rows, side], [Fraction(rng.randint(1, 13), 7) for _ in side])
        corners, plain = bordering.vertices(lp), bordering.is_nondegenerate(lp)
        for x in *corners[:3], tuple((a + b) / 2 for a, b in zip(corners[0], corners[-1])):
            free = [j for j, value in enumerate(x) if 0 < value < 2]
            L = [
                [c.flow.get(j, 0) for j in range(len(x))]
                for c in cycles.lambda_cycles(columns, free)
            ]
            deficits = [[linalg.dot(row, side)] for row in L]
            assert (linalg.rank(deficits) == linalg.rank(L)) == (x in corners)
            if plain:
                assert (linalg.rank(L) == 1) == (x in corners)
            if plain and x in corners and all(columns):
                forest = cycles.subgraph(columns, free)
                assert len(forest.root) == len(rows) and not forest.free_roots
                assert len(cycles.fundamental_cycles(columns, free)) == 1 + len(forest.closing)
                tried[len(forest.closing)] += 1
    assert tried[1] and tried[2]


def test_potentials_follow_formula_24_with_a_minus(polytope):
    lp = polytope([*G3, [1, 0, 0]], (1, 1, 1), c=[1, 1, 0])
    [step] = nl.solve(lp, "bordering", block=[0, 1], start=(1, 1, 1), trace=True).steps
    assert step.v == (-2, -1)
    for u in step.N_x:
        printed = (G3[0][u] * step.v[0] + step.delta[0] * lp.A[2, u] + lp.c[u]) / G3[1][u]
        assert step.v[1] == -printed


def test_refusals():
    with pytest.raises(nl.InputError, match="leaves 1 in row 0"):
        cycles.decompose(columns_of(G3), {0: 1})
    with pytest.raises(nl.InputError, match="column 0 has 3 entries"):
        bordering.theorem_5_repaired([[1], [1], [1]])
    with pytest.raises(nl.InputError, match="a problem or a matrix"):
        bordering.theorem_5_as_printed(3)
