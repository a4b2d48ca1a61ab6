"""The bordered network simplex, called directly, against HiGHS and the checker."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks import workloads
from netlab import InputError, LinearProgram, SolverError, solve, verify
from netlab.core.clock import Clock
from netlab.core.solution import Basis, State
from netlab.engine import bordered
from netlab.engine.bordered import driver

GAINS = {
    "unit": lambda rng, n: np.ones(n),
    "few": lambda rng, n: rng.choice([0.5, 1, 1, 2], n),
    "mild": lambda rng, n: rng.integers(50, 151, n) / 100,
    "nearly unit": lambda rng, n: 1 + rng.integers(-2, 3, n) * 10.0 ** -rng.integers(3, 7),
    "extreme": lambda rng, n: 10.0 ** rng.integers(-3, 4, n),
    "signed": lambda rng, n: rng.choice([-2, -1, -1, 1, 3], n),
}


def network(rng, nodes, arcs, gains):
    """Loops become one-entry or empty columns; two halves are often disconnected."""
    tail, head = rng.integers(nodes, size=(2, arcs))
    if rng.random() < 0.2:
        head = np.minimum(head // 2 * 2 + tail % 2, nodes - 1)
    values = np.r_[
        np.ones(arcs), -GAINS[gains](rng, arcs) * (rng.random(arcs) > rng.choice([0, 0.1]))
    ]
    return sp.csr_array((values, (np.r_[tail, head], np.tile(np.arange(arcs), 2))), (nodes, arcs))


def limits(rng, middle, equal, infinite):
    """Limits round `middle`, often touching it."""
    below, above = rng.integers(0, 4, (2, len(middle))) * 1.0
    below[rng.random(len(middle)) < infinite[0]] = np.inf
    above[rng.random(len(middle)) < infinite[1]] = np.inf
    loose = rng.random(len(middle)) >= equal
    return middle - np.where(loose, below, 0), middle + np.where(loose, above, 0)


def instance(seed, gains, size):
    """A shuffled problem and its block. Most are feasible; some are unbounded."""
    rng = np.random.default_rng([seed, size])
    nodes = rng.integers(1, size)
    arcs = rng.integers(1, 5 * nodes + 1)
    copies = rng.choice([1, 1, 1, 2, 3])
    N = sp.block_diag([network(rng, nodes, arcs, gains) for _ in range(copies)], format="csr")
    count = rng.choice([0, 1, 3, size // 2])
    S = rng.integers(-3, 6, (count, N.shape[1])) * (rng.random((count, N.shape[1])) < 3 / size)
    shared = [sp.hstack([sp.eye_array(arcs)] * copies)] * int(copies > 1)
    A = sp.vstack([N, sp.csr_array(S), *shared], format="csr")
    block = np.arange(A.shape[0]) < N.shape[0]
    x = rng.integers(0, 4, A.shape[1]) * (rng.random(A.shape[1]) < rng.choice([0.2, 1]))
    lower, upper = limits(rng, x, 0.03, (rng.choice([0, 0, 0.1]), rng.choice([0, 0.3, 1])))
    equal = np.where(block, rng.choice([1, 1, 0.7]), 0.1)
    activity = np.round(A @ x, 9) + (rng.random(len(block)) < rng.choice([0, 0, 0.1]))
    row_lower, row_upper = limits(rng, activity, equal, (0.5, 0.3))
    c = rng.integers(rng.choice([-5, -1, 0]), rng.choice([2, 100]), A.shape[1])
    order, maximize = rng.permutation(len(block)), bool(rng.random() < 0.3)
    rows = A[order], row_lower[order], row_upper[order]
    lp = LinearProgram.from_rows(-c if maximize else c, *rows, lower, upper, maximize, constant=7)
    return lp, block[order] & (rng.random() > 0.05)


def highs(lp):
    rows = LinearConstraint(lp.A.floats, lp.row_lower.floats, lp.row_upper.floats)
    bounds = Bounds(lp.lower.floats, lp.upper.floats)
    found = milp(
        lp.sign * lp.c.floats, constraints=rows, bounds=bounds, options={"presolve": False}
    )
    status = {0: "optimal", 2: "infeasible", 3: "unbounded"}.get(found.status)
    return status, lp.sign * found.fun + float(lp.constant) if status == "optimal" else None


def solved(lp, block, start=None):
    solution = bordered.solve(lp, block, start=start, clock=Clock())
    report = verify(lp, solution)
    assert report, report
    states = np.r_[solution.basis.columns, solution.basis.rows]
    assert (states == State.BASIC).sum() == lp.shape[0]
    return solution


def assert_agrees(lp, solution, sensitive=False):
    """Where tiny changes of the data move the optimum, HiGHS's own tolerance is too coarse."""
    status, objective = highs(lp)
    same = solution.status == status
    if same and status == "optimal":
        same = solution.objective == pytest.approx(objective, 1e-6, 1e-6)
    assert same or status is None or sensitive
    return same


MISLED = [("nearly unit", 8, 255), ("nearly unit", 8, 307)]  # small residuals at huge prices


@pytest.mark.parametrize(("gains", "size", "seed"), MISLED)
def test_where_rounding_misleads_the_kernel_the_answer_is_still_right(gains, size, seed):
    lp, block = instance(seed, gains, size)
    found, truth = solve(lp, "network", exact=False, block=block), solve(lp, "simplex")
    assert found.status == truth.status
    assert found.objective == (truth.objective and pytest.approx(truth.objective, rel=1e-9))


@pytest.mark.parametrize("gains", GAINS)
@pytest.mark.parametrize(("size", "count"), [(8, 400), (60, 100)])
def test_agrees_with_highs(gains, size, count):
    statuses, agreed, sensitive = set(), 0, gains in ("nearly unit", "extreme")
    for seed in (seed for seed in range(count) if (gains, size, seed) not in MISLED):
        lp, block = instance(seed, gains, size)
        try:
            solution = solved(lp, block)
        except (AssertionError, SolverError):  # only such gains may leave a repair to `solve`
            assert sensitive, seed
            continue
        agreed += assert_agrees(lp, solution, sensitive)
        statuses.add(solution.status)
    assert agreed >= 0.95 * count, agreed
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("gains", ["unit", "mild", "signed"])
def test_the_wary_way_agrees_too(gains, monkeypatch):
    def lost(*_):
        raise SolverError("lost")

    monkeypatch.setattr(driver._Run, "quick", lost)
    for seed in range(40):
        lp, block = instance(seed, gains, 20)
        assert_agrees(lp, solved(lp, block))
    monkeypatch.setattr(driver._Run, "wary", lost)
    with pytest.raises(SolverError):
        solved(lp, block)


@pytest.mark.parametrize("gains", ["unit", "few", "mild"])
def test_restarts_after_a_change_take_few_pivots(gains):
    warm = cold = 0
    for seed in range(60):
        lp, block = instance(seed, gains, 20)
        first, rng = solved(lp, block), np.random.default_rng(seed)
        if first.status == "optimal":
            assert solved(lp, block, first.basis).iterations == 0
        nudge = rng.random(lp.shape[1]) < 0.05
        shift = rng.random(lp.shape[0]) < 0.05
        changed = [
            lp.replace(c=lp.c.floats + 3 * nudge),
            lp.replace(upper=np.where(nudge, np.inf, lp.upper.floats)),
            lp.replace(
                row_lower=lp.row_lower.floats + shift, row_upper=lp.row_upper.floats + shift
            ),
        ][seed % 3]
        again = solved(changed, block, first.basis)
        assert_agrees(changed, again)
        warm, cold = warm + again.iterations, cold + first.iterations
    assert warm < cold / 3


def test_any_start_is_repaired():
    for seed in range(150):
        lp, block = instance(seed, ["unit", "mild", "signed"][seed % 3], 15)
        rng = np.random.default_rng(seed)
        start = Basis(*(rng.integers(4, size=n).astype(np.int8) for n in lp.shape[::-1]))
        assert_agrees(lp, solved(lp, block, start))


@pytest.mark.parametrize("size", [8, 60])
def test_the_basis_is_regular_and_gives_the_answer(size):
    for seed in range(40):
        lp, block = instance(seed, "mild", size)
        solution = solved(lp, block)
        states = np.r_[solution.basis.columns, solution.basis.rows]
        basic = states == State.BASIC
        A = np.c_[lp.A.floats.toarray(), -np.eye(lp.shape[0])]
        assert np.linalg.matrix_rank(A[:, basic]) == lp.shape[0]
        if solution.status == "optimal":
            lower = np.r_[lp.lower.floats, lp.row_lower.floats]
            upper = np.r_[lp.upper.floats, lp.row_upper.floats]
            x = np.select([states == State.LOWER, states == State.UPPER], [lower, upper])
            x[basic] = np.linalg.solve(A[:, basic], -A @ x)
            assert x[: lp.shape[1]] == pytest.approx(solution.x, 1e-6, 1e-6)
            y = np.linalg.solve(A[:, basic].T, np.r_[lp.c.floats, np.zeros(len(A))][basic])
            assert y == pytest.approx(solution.duals, 1e-6, 1e-6)


def with_block(arguments):
    lp = LinearProgram(**arguments)
    return lp, np.arange(lp.shape[0]) >= len(arguments.get("b_ub", ()))


@pytest.mark.parametrize("layout", [workloads.random_arcs, workloads.grid_arcs])
@pytest.mark.parametrize("family", ["pure", "gains", "side", "commodities"])
def test_the_estimate_leaves_few_pivots(family, layout):
    lp, block = with_block(getattr(workloads, family)(900, 3, layout))
    solution = solved(lp, block)
    assert_agrees(lp, solution)
    assert solution.iterations < 300


def test_a_start_that_is_far_off_gives_way_to_the_estimate():
    lp, block = with_block(workloads.side(2048))
    changed = lp.replace(c=np.random.default_rng(0).permutation(lp.c.floats))
    again = solved(changed, block, solved(lp, block).basis)
    assert again.objective == pytest.approx(solved(changed, block).objective, 1e-9)


@pytest.mark.parametrize("gain", [1e-3, 1e3])
def test_a_long_cycle_of_extreme_gains(gain):
    """Each node needs 1 and the only solution is about 1 on each arc, though the gain is 1e±120."""
    A = gain * np.roll(np.eye(40), 1, axis=0) - np.eye(40)
    lp = LinearProgram(np.ones(40), A_eq=A, b_eq=np.full(40, gain - 1))
    assert solved(lp, np.ones(40, bool)).x == pytest.approx(np.ones(40), 1e-12)


@pytest.mark.parametrize(("seed", "gains"), [(297, "extreme"), (860, "mild"), (118, "nearly unit")])
def test_bases_that_are_nearly_singular(seed, gains):
    """On the way, huge values loosen the tolerances, or noise blocks a ray."""
    lp, block = instance(seed, gains, 60)
    assert_agrees(lp, solved(lp, block))


def test_no_rows_or_no_entries():
    assert solved(LinearProgram([1, -1], bounds=(0, 2)), np.ones(0, bool)).objective == -2
    assert solved(LinearProgram([-1]), np.ones(0, bool)).status == "unbounded"
    for block in (True, False):
        empty = LinearProgram([1], A_eq=[[0]], b_eq=[1])
        assert solved(empty, np.array([block])).status == "infeasible"


def test_the_time_limit_holds_in_every_phase():
    class Countdown:
        def __init__(self, looks):
            self.looks = looks

        @property
        def expired(self):
            self.looks -= 1
            return self.looks < 0

    lp, block = with_block(workloads.side(256))
    clock = Countdown(10**6)
    bordered.solve(lp, block, clock=clock)
    for looks in range(10**6 - clock.looks):
        stopped = bordered.solve(lp, block, clock=Countdown(looks))
        assert stopped.status == "stopped" and verify(lp, stopped)


def test_bad_block_and_bad_start():
    lp = LinearProgram([1], A_ub=[[1], [2], [3]], b_ub=[1, 1, 1])
    with pytest.raises(InputError, match="more than two entries"):
        solved(lp, np.ones(3, bool))
    with pytest.raises(InputError, match="another shape"):
        solved(lp, np.zeros(3, bool), Basis(np.zeros(2, np.int8), np.ones(3, np.int8)))
