"""Each claim holds on honest records, and fails on records that have been tampered with."""

import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import netlab as nl
from netlab.papers import synthesis
from netlab.papers.synthesis import claims


def changed(record, side, **changes):
    plan = getattr(record, side)
    fields = {name: getattr(plan, name) | values for name, values in changes.items()}
    return replace(record, **{side: replace(plan, **fields)})


def test_theorem_1_tells_optimal_plans_from_the_others(instance):
    seen = Counter()
    for seed in range(150):
        problem = synthesis.auxiliary(instance(seed))
        best = synthesis.solve(problem)
        for step in synthesis.solve(problem, trace=True, rule="last").steps:
            assert claims.theorem_1(problem, step.before, best)
            seen[bool(claims.optimality(problem, step.before, best.potentials, best.mu))] += 1
    assert min(seen[True], seen[False]) > 10


def test_theorem_1_fails_with_wrong_prices_or_a_wrong_optimum(example):
    best = nl.solve(example, method="potentials")
    assert claims.theorem_1(example, best)
    assert not claims.theorem_1(example, best, replace(best, objective=1))
    for k in range(len(best.duals)):
        duals = [value + 5 * (i == k) for i, value in enumerate(best.duals)]
        assert not claims.theorem_1(example, best, replace(best, duals=duals))
    shifted = {i: lam + 1 for i, lam in best.potentials.items()}
    assert not claims.optimality(example, best, shifted, best.mu)


def test_dual_recovery_is_needed(example, steps):
    last, best = steps[-1].after, nl.solve(example, method="potentials")
    assert not claims.optimality(example, last, last.lam, last.mu)
    recovered = last.mu | {j: last.g[j] for j in last.theta_arcs if j not in last.tree}
    assert claims.optimality(example, last, last.lam, recovered) and recovered == best.mu


def test_statement_1_holds_as_repaired_and_only_one_way_as_printed(instance):
    seen = Counter()
    for seed in range(400):
        shape, rng = instance(seed, size=4), random.Random(seed)
        y = [rng.choice([0, 0, b, b / 2, b + bool(a)]) for a, b in zip(shape.a, shape.b)]
        x = [
            max(0, v - b) / (a or 1) + (rng.random() < 0.1) for v, a, b in zip(y, shape.a, shape.b)
        ]
        net = Counter()
        for (u, v), flow in zip(shape.ends.values(), y):
            net[u] -= flow
            net[v] += flow
        if all(net[i] >= 0 for i in shape.served):
            problem = shape.replace(demand=[max(0, net[i]) for i in shape.nodes])
            assert claims.statement_1(problem, y + x)
            seen[claims.basic_as_printed(problem, y + x), claims.is_basic(problem, y + x)] += 1
    assert set(seen) == {(True, True), (True, False), (False, False)}


def test_every_plan_of_a_run_is_basic(instance):
    for seed in range(100):
        problem = synthesis.auxiliary(instance(seed))
        for step in synthesis.solve(problem, trace=True).steps:
            assert claims.is_basic(problem, step.after) and claims.statement_1(problem, step.after)


def test_an_infeasible_plan_is_refused(example):
    with pytest.raises(nl.InputError, match="not feasible.*balance at 2"):
        claims.statement_1(example, [0] * 22)


@pytest.mark.parametrize("k, check", [(4, claims.statement_2), (5, claims.statement_7)])
def test_statements_2_and_7(steps, k, check):
    step = steps[k]
    assert check(step) and check(step).applies and not check(steps[0]).applies
    assert not check(changed(step, "before", y=dict.fromkeys(step.way_up, Fraction(1, 7))))


@pytest.mark.parametrize("k, check", [(4, claims.statement_3), (5, claims.statement_8)])
def test_statements_3_and_8(steps, k, check):
    step = steps[k]
    assert check(step) and check(step).applies and not check(steps[9 - k]).applies
    for node, lam in step.after.lam.items():
        assert not check(changed(step, "after", lam={node: lam + 1}))
    assert not check(replace(step, Delta=-step.Delta))
    assert not check(replace(step, after=step.before))


def test_statement_4(steps):
    step = steps[0]
    assert claims.statement_4(step) and not claims.statement_4(steps[4]).applies
    assert not claims.statement_4(changed(step, "after", x={(0, 2): 0}))
    assert not claims.statement_4(changed(step, "after", x={(1, 2): -1}))
    assert "out of balance" in repr(claims.statement_4(changed(step, "after", y={(1, 2): 1})))


def test_statement_5(steps):
    assert claims.statement_5(steps[0]) and not claims.statement_5(steps[4]).applies
    assert not claims.statement_5(replace(steps[0], E=steps[0].E - 1))
    assert not claims.statement_5(replace(steps[0], Y=0, after=steps[0].before))


def test_statement_6(steps):
    step = steps[0]
    halfway = {j: step.before.y[j] + sign * step.Y / 2 for j, sign in step.cycle.items()}
    assert claims.statement_6(step) and not claims.statement_6(changed(step, "after", y=halfway))


def test_progress(steps):
    for step in steps:
        assert claims.progress(step)
        assert not claims.progress(replace(step, after=step.before))
        assert not claims.progress(replace(step, before=step.after, after=step.before))


def test_each_invariant_can_fail(steps):
    plan = steps[-1].after
    without = tuple(arc for arc in plan.tree if arc != (3, 4))
    for changes, message in [
        ({"tree": (*without, (1, 4))}, "3→4 is between breakpoints"),
        ({"tree": (*(j for j in plan.tree if j != (1, 3)), (1, 2))}, "1→2 points to the root"),
        ({"x": plan.x | {(1, 2): 1}}, "x on 1→2 is not"),
        ({"mu": plan.mu | {(0, 1): 0}}, "0→1 is mispriced"),
        ({"lam": plan.lam | {6: 0}}, "4→6 is mispriced"),
        ({"tree": without}, "not a tree"),
        ({"tree": (*plan.tree, (1, 2))}, "not a tree"),
    ]:
        assert message in repr(claims.invariants(replace(plan, **changes)))


def test_statement_9(instance, example, steps):
    assert all(claims.statement_9(instance(seed)) for seed in range(200))
    assert claims.statement_9(example, steps[0].before.tree)
    assert not claims.statement_9(example, steps[0].before.tree[:-1])
    assert "5→3 points to the root" in repr(claims.statement_9(example, steps[-1].after.tree))


def test_theorem_2(instance, network):
    assert all(claims.theorem_2(instance(seed)) for seed in range(200))
    detour = network([(0, 1, 1, 0), (1, 2, 1, 0), (0, 2, 0, 1)], {2: 2})
    assert claims.theorem_2(detour, "49/100") and not claims.theorem_2(detour, "51/100")
    with pytest.raises(nl.InputError, match="delta is 0, but must be positive"):
        claims.theorem_2(detour, 0)
