import math
import pickle
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import sympy
from oracle import highs

import netlab as nl
from netlab.core import linalg
from netlab.core.verify import feasibility
from netlab.papers.bordering import deficit_matrix, is_nondegenerate, minimize

x1, x2, x3, x4 = X = sympy.symbols("x1:5")


def simplex(n):
    return nl.LinearProgram([0] * n, A_eq=[[1] * n], b_eq=[1])


def gradient_at(f, symbols, x):
    point = dict(zip(symbols, map(sympy.Rational, x)))
    return [Fraction(f.diff(symbol).xreplace(point)) for symbol in symbols]


def test_theorem_4_holds_exactly_for_quadratics(instance):
    seen = Counter()
    for seed in range(50):
        problem, block = instance(seed)
        lp, rng = problem.to_lp(), random.Random(seed)
        symbols = sympy.symbols(f"y:{lp.shape[1]}")
        linear, *forms = (
            sum(rng.randint(-1, 2) * s for s in symbols) - rng.randint(0, 3)
            for _ in range(rng.randint(1, 4))
        )
        f = linear + sum(form**2 for form in forms)
        s = minimize(problem, f, variables=symbols, block=block, trace=True)
        seen.update([s.status, *(step.kind for step in s.steps)])
        if s.status == "infeasible":
            assert highs(problem)[0] == "infeasible"
            continue
        c = gradient_at(f, symbols, s.x)
        tangent = lp.replace(c=c, constant=0, maximize=False)
        if s.status == "optimal":
            assert s.objective == f.xreplace(dict(zip(symbols, map(sympy.Rational, s.x))))
            assert nl.verify(tangent, nl.Solution("optimal", linalg.dot(c, s.x), s.x, s.duals))
        else:
            assert s.status == "unbounded" and nl.verify(tangent, s)
            assert gradient_at(f, symbols, [a + b for a, b in zip(s.x, s.certificate)]) == c
    assert all(seen[k] for k in ("optimal", "infeasible", "unbounded", "text", "face", "vertex"))


@pytest.mark.parametrize("finish", [False, True])
def test_every_step_descends_and_every_gap_is_a_bound(flow, finish):
    for seed in range(8):
        lp, rng = flow(seed).to_lp(), random.Random(seed)
        lp = lp.replace(upper=[min(bound, 4) for bound in lp.upper])
        symbols = sympy.symbols(f"y:{lp.shape[1]}")
        f = sum((s - rng.randint(0, 3)) ** 4 + s**2 for s in symbols)
        s = minimize(lp, f, variables=symbols, finish=finish, epsilon="1e-3", trace=True)
        if s.status != "infeasible":
            assert s.gap <= Fraction(1, 1000) and feasibility(lp, s.x)
            assert all(a.objective > b.objective for a, b in zip(s.steps, s.steps[1:]))
            assert all(step.objective - step.gap <= s.objective for step in s.steps)
            c = gradient_at(f, symbols, s.x)
            gap = linalg.dot(c, s.x) - highs(lp.replace(c=c))[1]
            assert float(s.gap) == pytest.approx(gap, abs=1e-6)


def test_the_rule_does_not_starve_a_variable():
    f = sum(x**2 for x in X)
    assert minimize(simplex(4), f, start=[1, 0, 0, 0]).x == (Fraction(1, 4),) * 4
    plain = minimize(simplex(4), f, start=[1, 0, 0, 0], finish=False)
    assert 0 <= plain.objective - Fraction(1, 4) <= plain.gap <= Fraction(1, 10**6)


def test_dimension_alone_does_not_make_a_basis(polytope):
    x = (Fraction(1, 2), Fraction(1, 2), 1)
    lp = polytope([[1, 1, 1], [0, 0, 1]], x, r=3)
    assert is_nondegenerate(lp) and deficit_matrix(lp, [0, 1], [0]).D == ((0,),)
    s = minimize(lp, x1**2 + 3 * x2**2, start=x, block=[0], trace=True)
    assert s.x == (Fraction(3, 4), Fraction(1, 4), 1) and s.steps[0].rank == 1


def test_an_irrational_minimum():
    s = minimize(simplex(2), x1**3 + x2, epsilon="1e-9")
    assert s.status == "stopped" and s.exact
    assert s.bound <= 1 - 2 / sympy.sqrt(27) <= s.objective
    assert pickle.loads(pickle.dumps(s)).gap == s.gap <= Fraction(1, 10**9)


@pytest.mark.parametrize("symbolic", [True, False])
def test_entropy_gives_the_gibbs_distribution(symbolic):
    energy, start = np.arange(4), [Fraction(1, 4)] * 4
    if symbolic:
        s = minimize(
            simplex(4), sum(x * sympy.log(x) + k * x for k, x in enumerate(X)), start=start
        )
    else:
        f, gradient = lambda x: x @ (np.log(x) + energy), lambda x: np.log(x) + 1 + energy
        s = minimize(simplex(4), f, gradient, start=start)
    assert not s.exact and s.report and s.gap <= 1e-6
    assert s.x == pytest.approx(np.exp(-energy) / np.exp(-energy).sum(), abs=1e-5)


def test_variables_by_edge_and_decimal_coefficients():
    problem = nl.FlowProblem("ab", [0, 0], [1, 1], demand=[-1, 1])
    s = minimize(problem, 0.1 * x1**2 + 0.2 * x2**2, variables=dict(zip(problem.edges, X)))
    assert s.flows == {("a", "b", 0): Fraction(2, 3), ("a", "b", 1): Fraction(1, 3)}
    assert s.potentials["b"] - s.potentials["a"] == Fraction(2, 15)


def test_other_functions_and_limits():
    f = sympy.cosh(x1 - 1) + sympy.Max(0, x2) ** 2 + sympy.sqrt(1 + x3**2)
    assert minimize(simplex(3), f).objective == pytest.approx(2, abs=1e-6)
    for limit in {"max_steps": 0}, {"time_limit": 0}:
        s = minimize(simplex(3), x1**2 + x2**2 + x3**2, start=[1, 0, 0], **limit)
        assert (s.status, s.objective) == ("stopped", 1) and "limit" in s.message
    s = minimize(nl.LinearProgram([0]), 1 / (1 + x1))
    assert s.status == "stopped" and s.bound is None and "no bound" in s.message


def test_a_symbols_name_is_only_a_name():
    odd = sympy.Symbol("1/0 + lambda")
    assert minimize(simplex(2), odd**2 + x2**2, variables=[odd, x2]).objective == Fraction(1, 2)


@pytest.mark.parametrize(
    ("f", "options", "message"),
    [
        ("x1**2", {}, "SymPy expression or a function"),
        (x1 * x2, {}, "not positive semidefinite"),
        (-sympy.exp(x1), {"start": [0.5, 0.5]}, "not convex"),
        (x1 + x3, {}, "symbol x3"),
        (x1, {"variables": ["x1", "x2"]}, "distinct SymPy symbols"),
        (x1, {"variables": [x1]}, "must be 2 symbols"),
        (x1, {"epsilon": -1}, "cannot be negative"),
        (x1, {"start": [1, 1]}, "start is not feasible"),
        (1 / x1 + 1 / x2, {}, "not finite at the feasible point"),
        (math.fsum, {}, "gradient must be one too"),
        (math.fsum, {"gradient": lambda x: 1.0}, "gradient must return 2 floats"),
        (lambda x: x @ x, {"gradient": lambda x: 10 * x - [0, 3]}, "gradient is not its own"),
    ],
)
def test_bad_input(f, options, message):
    with pytest.raises(nl.InputError, match=message):
        minimize(simplex(2), f, **options)
