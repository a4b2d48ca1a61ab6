"""Tableaux and pivots by hand."""

from fractions import Fraction

import pytest
from oracle import random_lp

import netlab as nl
from netlab.core.linalg import dot
from netlab.papers.duality import Tableau, with_artificials, without_artificials

EXAMPLE = nl.LinearProgram([3, 2], [[2, 1], [1, 2]], [6, 8], maximize=True)


def entries(tableau):
    values = [tableau.values[name] for name in tableau.basic]
    lines = [*zip(tableau.rows, values), (tableau.costs, -tableau.objective)]
    return [" ".join(map(str, [*line, last])) for line, last in lines]


def test_the_three_tableaux_of_the_worked_example():
    first = Tableau.of(EXAMPLE)
    assert [(p.entering, p.leaving, p.length, p.change) for p in first.pivots()] == [
        ("x1", "s1", 3, 9),
        ("x2", "s2", 4, 8),
    ]
    second = first.pivot(first.pivots()[0])
    third = second.pivot("x2")
    assert entries(first) == ["2 1 1 0 6", "1 2 0 1 8", "3 2 0 0 0"]
    assert entries(second) == ["1 1/2 1/2 0 3", "0 3/2 -1/2 1 5", "0 1/2 -3/2 0 -9"]
    assert entries(third) == ["1 0 2/3 -1/3 4/3", "0 1 -1/3 2/3 10/3", "0 0 -4/3 -1/3 -32/3"]
    assert third.optimal and not third.pivots() and not second.optimal
    assert len({third, first.pivot("x2").pivot("x1")}) == 1


def test_every_legal_pivot_keeps_the_equations_and_its_promise():
    for seed in range(120):
        lp = random_lp(seed)
        for step in nl.solve(lp, "simplex", trace=True).steps:
            old = step.tableau
            for pivot in old.pivots():
                if pivot.leaving is not None:
                    new = old.pivot(pivot.entering, pivot.leaving)
                    assert new.feasible and new.objective == old.objective + pivot.change
                    assert new.phase == 1 or new.objective == lp.value(new.x)
                    for row in old.rows:
                        assert dot(row, new.values.values()) == dot(row, old.values.values())


def test_phase_one_and_dual_pivots_by_hand():
    first = Tableau.of(EXAMPLE.dual())
    assert not first.feasible and not first.pivots()
    one, dual = with_artificials(first), first
    while one.objective:
        one = one.pivot(one.pivots()[0])
    while not dual.feasible:
        dual = dual.pivot(dual.dual_pivots()[-1])
    assert without_artificials(one).feasible
    assert dual.optimal and dual.objective == Fraction(32, 3)


def test_a_forced_pivot_may_break_feasibility():
    forced = Tableau.of(EXAMPLE).pivot("x1", "s2", force=True)
    assert (forced.x, forced.values["s1"], forced.feasible) == ((8, 0), -10, False)


def test_a_variable_may_be_called_s1():
    assert Tableau.of(EXAMPLE.replace(names=["s1", "s2"])).basic == ("s1'", "s2'")


@pytest.mark.parametrize(
    ("changes", "names", "message"),
    [
        ({}, ("x1", "s2"), "by the ratio test, x1 enters, s1 leaves"),
        ({}, ("z",), "no variable is named 'z'"),
        ({}, ("s1", "s2"), "basic already"),
        ({}, ("x1", "x2"), "not basic"),
        ({"A": [[0, 1], [1, 2]]}, ("x1", "s1"), "is zero"),
        ({"c": [-1, 2]}, ("x1",), "does not improve"),
        ({"A": [[0, 1], [-1, 2]]}, ("x1",), "unbounded"),
        ({"b": [-1, 8]}, ("x1",), "not feasible"),
        ({"upper": -1}, ("x1",), "above its upper limit"),
    ],
)
def test_an_illegal_pivot_says_why(changes, names, message):
    with pytest.raises(nl.InputError, match=message):
        Tableau.of(EXAMPLE.replace(**changes)).pivot(*names)
