import math
from collections import Counter
from fractions import Fraction

import pytest
from oracle import highs

import netlab as nl
from netlab.papers import synthesis


def test_the_curve_agrees_with_highs_at_between_and_beyond_its_corners(instance):
    seen = Counter()
    for seed in range(60):
        problem = instance(seed, size=9)
        F = synthesis.curve(problem)
        corners = [t for t, _ in F.points]
        assert F.points[0] == (0, 0) and all(s < t for s, t in zip(F.slopes, F.slopes[1:]))
        between = [(s + t) / 2 for s, t in zip(corners, corners[1:])]
        for t in [*corners, *between, corners[-1] + Fraction(1, 100), corners[-1] + 50]:
            status, value = highs(synthesis.scaled(problem, t))
            assert float(F(t)) == pytest.approx(value if status == "optimal" else math.inf)
        seen["limited" if F.cut else "unlimited"] += 1
        seen["four corners"] += len(corners) > 3
        if F.cut:
            assert F.cut.demand == sum(problem.demand[i] for i in F.cut.nodes)
            assert F.limit * F.cut.demand == F.cut.capacity
    assert min(seen.values()) > 5, seen


def test_the_inverse_is_the_most_that_a_budget_serves(instance):
    for seed in range(120):
        F = synthesis.curve(instance(seed))
        for budget in 0, Fraction(1, 3), 2, 1000:
            t = F.scale(budget)
            if t == math.inf:
                assert F(10**6) == 0
            else:
                assert F(t) == budget or (t == F.limit and F(t) < budget)
                assert F(t + Fraction(1, 10**9)) > budget


def test_the_backbone_curve_is_exact():
    problem = nl.SynthesisProblem.from_networkx(synthesis.examples.backbone())
    F = synthesis.curve(problem)
    assert (F.limit, F.cut.nodes) == (2, ("Miami",))
    for t, cost in F.points:
        assert nl.solve(synthesis.scaled(problem, t), method="potentials").objective == cost


def test_negative_scales_and_budgets_are_refused(example):
    F = synthesis.curve(example)
    for call, name in (F, "scale"), (F.scale, "budget"):
        with pytest.raises(nl.InputError, match=f"{name} is -1, but cannot be negative"):
            call(-1)
    with pytest.raises(nl.InputError, match="needs a SynthesisProblem"):
        synthesis.curve(example.to_flow())
