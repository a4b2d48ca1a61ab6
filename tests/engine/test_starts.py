"""Where the kernels start: from the network's own optimum, cheapest paths, an estimate or a ray."""

import numpy as np
import pytest
import scipy.sparse as sp
from oracle import assert_agrees, random_lp

import netlab as nl
from benchmarks import workloads
from netlab.engine import bordered
from netlab.engine.bordered import driver, phases, presolve, sifting
from netlab.engine.bordered.simplex import Simplex
from netlab.engine.relaxation import Relaxation


def shared(seed, capacity, nodes=40, goods=12):
    """Goods without gains that share each arc's capacity; the costs have many ties."""
    rng = np.random.default_rng(seed)
    N = workloads.random_arcs(nodes, rng).incidence()
    supply = -rng.integers(0, 3, (goods, nodes))
    supply[np.arange(goods), np.arange(goods)] -= supply.sum(1)
    return {
        "c": np.tile(rng.integers(0, 6, N.shape[1]), goods).astype(float),
        "A_eq": sp.block_diag([N] * goods, format="csr"),
        "b_eq": supply.ravel().astype(float),
        "A_ub": sp.hstack([sp.eye_array(N.shape[1])] * goods, format="csr"),
        "b_ub": np.full(N.shape[1], float(capacity)),
    }


@pytest.fixture
def no_presolve(monkeypatch):
    monkeypatch.setattr(presolve, "contradiction", lambda *_: None)


def solved(arrays, status, **more):
    lp = nl.LinearProgram(**arrays, **more)
    solution = nl.solve(lp, exact=False)
    assert (solution.status, solution.method, solution.message) == (status, "network", "")
    assert_agrees(lp, solution)
    return lp, solution


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("capacity", "status"), [(30, "optimal"), (2, "infeasible")])
@pytest.mark.usefixtures("no_presolve")
def test_shared_capacities_are_settled_from_the_networks_optimum(
    seed, capacity, status, monkeypatch
):
    monkeypatch.setattr(driver, "estimate", None)
    monkeypatch.setattr(driver, "COVERED", 1e4)
    monkeypatch.setattr(driver, "LONGEST", 1e9)
    arrays = shared(seed, capacity)
    arrays["c"] *= -1 if seed % 2 else 1
    lp, solution = solved(arrays, status, maximize=bool(seed % 2))
    assert nl.solve(lp, exact=True, start=solution).status == status


def test_dense_pivots_give_way_to_the_estimate(monkeypatch):
    monkeypatch.setattr(driver, "COVERED", 1e-9)
    solved(shared(0, 30), "optimal")


def test_a_network_without_an_optimum_of_its_own():
    arrays = shared(1, 30)
    solved(arrays | {"c": arrays["c"] - 3}, "optimal")
    arrays["b_eq"][0] += 1
    solved(arrays, "infeasible")


@pytest.mark.parametrize("size", [1e-3, 1e3, 1e10])
def test_modules_of_any_size_are_paid_for(size):
    arrays, rng = shared(2, 0), np.random.default_rng(0)
    arcs = len(arrays["b_ub"])
    arrays["b_eq"] *= 10.0 ** np.repeat(np.arange(12) % 8, 40)
    arrays["c"] = np.r_[0 * arrays["c"], rng.integers(1, 100, arcs) * size / 1e6]
    arrays["A_ub"] = sp.hstack([arrays["A_ub"], -size * sp.eye_array(arcs)], format="csr")
    arrays["A_eq"].resize(len(arrays["b_eq"]), len(arrays["c"]))
    solved(arrays, "optimal")


@pytest.mark.parametrize("room", [600, -1])
@pytest.mark.usefixtures("no_presolve")
def test_a_ray_is_looked_for_directly(room):
    arrays = workloads.side(512)
    arrays["c"], arrays["bounds"] = -arrays["c"], (0, None)
    arrays["b_ub"] = np.full(20, room * 20.0)
    status = "unbounded" if room > 0 else "infeasible"
    lp, solution = solved(arrays, status)
    assert solution.iterations < 600
    assert nl.solve(lp, exact=True).status == status


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.usefixtures("no_presolve")
def test_prices_that_keep_growing_prove_infeasibility(seed, monkeypatch):
    monkeypatch.setattr(driver, "COVERED", 1e-9)
    monkeypatch.setattr(driver, "cross_over", None)
    lp, _ = solved(shared(seed, 2), "infeasible")
    assert nl.solve(lp, exact=True).status == "infeasible"


def test_one_source_for_each_good_needs_no_pivot():
    assert solved(shared(0, 10**6), "optimal")[1].iterations == 0


def design(seed, installed, routing=0, sense=1):
    """Each arc's capacity is bought in modules of two sizes, on top of what is installed."""
    arrays, rng = shared(seed, 0), np.random.default_rng(seed)
    arcs = len(arrays["b_ub"])
    arrays["c"] = np.r_[routing * arrays["c"], rng.integers(1, 30, 2 * arcs)]
    modules = [-size * sp.eye_array(arcs) for size in (3, 7)]
    A = sp.hstack([arrays.pop("A_ub"), *modules], format="csr")
    arrays["A_eq"].resize(len(arrays["b_eq"]), len(arrays["c"]))
    room = installed * rng.integers(0, 3, arcs)
    limits = (np.full(arcs, -np.inf), room) if sense > 0 else (-room, np.full(arcs, np.inf))
    rows = (np.r_[limit, arrays["b_eq"]] for limit in limits)
    A = sp.vstack([sense * A, arrays["A_eq"]])
    return nl.LinearProgram.from_rows(sense * arrays["c"], A, *rows, maximize=sense < 0)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("routing", [0, 1])
@pytest.mark.parametrize("installed", [0, 2])
def test_network_design_starts_at_the_prices_of_the_cheapest_modules(installed, routing, sense):
    lp = design(1, installed, routing, sense)
    solution = nl.solve(lp, "network", exact=False)
    assert_agrees(lp, solution)
    assert installed or solution.iterations == 0


def trades(seed, limit=np.inf, days=25, kinds=6):
    """Money changes between currencies for a fee, day by day; the last day's first counts."""
    rng = np.random.default_rng(seed)
    rates = np.exp(rng.normal(0, 0.01, (days, kinds)).cumsum(0))
    day, i, j = np.indices((days, kinds, kinds)).reshape(3, -1)
    gain = np.where(i == j, 1, 0.999 * rates[day, j] / rates[day, i]).round(6)
    arcs = workloads.Arcs((days + 1) * kinds, day * kinds + i, (day + 1) * kinds + j)
    A, supply = arcs.incidence(gain), np.zeros(days * kinds)
    supply[0] = 1000
    upper = np.where(i == j, np.inf, limit)
    return A[[days * kinds]].toarray()[0], A[: days * kinds], supply, upper


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("limit", [np.inf, 300])
def test_trades_start_from_their_best_paths(limit, sign, monkeypatch):
    monkeypatch.setattr(driver, "estimate", None)
    c, A, b, upper = trades(0, limit)
    bounds = (0, upper) if sign > 0 else (-upper, 0)  # the variables negated, and so the rows
    lp = nl.LinearProgram.from_rows(sign * c, A, sign * b, sign * b, *bounds)
    solution = nl.solve(lp, "network", exact=False)
    assert_agrees(lp, solution)
    assert (solution.iterations == 0) == (limit == np.inf)


@pytest.mark.parametrize("seed", range(6))
def test_cheapest_paths_survive_cycles_that_earn(seed):
    rng = np.random.default_rng(seed)
    N = workloads.random_arcs(120, rng).incidence(rng.integers(80, 105, 960) / 100)
    A = sp.hstack([N, sp.eye_array(120, 3) if seed % 2 else sp.csr_array((120, 3))])
    c, upper = rng.integers(-1, 20, 963), 50 if seed < 4 else None
    lp = nl.LinearProgram(c, A_eq=A, b_eq=rng.integers(0, 3, 120), bounds=(0, upper))
    assert_agrees(lp, nl.solve(lp, "network", exact=False))


@pytest.mark.parametrize(("upper", "status"), [(5, "optimal"), (None, "unbounded")])
def test_cheapest_paths_give_up_on_a_cycle_whose_prices_never_settle(upper, status):
    """The first two arcs earn 1 for each round and lose nothing; the last two lead out."""
    A = [[1, -1, 1, 0], [-1, 1, 0, 0], [0, 0, -0.5, 1]]
    lp = nl.LinearProgram([-2, 1, 1, 1], A_eq=A, b_eq=[1, 1, 0], bounds=(0, upper))
    solution = nl.solve(lp, "network", exact=False)
    assert solution.status == status
    assert_agrees(lp, solution)


def test_the_crossover_keeps_a_point_inside_the_optimal_face_feasible(monkeypatch):
    monkeypatch.setattr(driver, "COVERED", 1e-9)
    _, solution = solved(shared(3, 40, nodes=60, goods=30), "optimal")
    assert solution.iterations < 100


def test_rows_that_cannot_be_held_at_their_limits_are_let_go(monkeypatch):
    estimate, statuses = driver.estimate, []

    def misled(network, *more):
        x, y, error = estimate(network, *more)
        y[network.ground + 1 :][:40] -= 1e-3
        return x, y, error

    def watched(*arguments, **options):
        found = driver.optimize(*arguments, **options)
        statuses.append(found.status)
        return found

    monkeypatch.setattr(driver, "COVERED", 1e-9)
    monkeypatch.setattr(driver, "estimate", misled)
    monkeypatch.setattr(phases, "optimize", watched)
    arrays = shared(0, 30)
    arrays["b_ub"][:3] = 500
    arrays["bounds"] = (0, 40)
    solved(arrays, "optimal")
    assert (statuses[0], statuses[-1]) == ("infeasible", "optimal")


def test_penalties_that_dwarf_the_costs_do_not_stall_the_estimate(monkeypatch):
    monkeypatch.setattr(driver, "COVERED", 1e-9)
    monkeypatch.setattr(driver, "_without_optimum", None)
    arrays = shared(0, 2)
    spare = arrays["A_eq"]
    arrays["A_eq"] = sp.hstack([spare, spare[:, np.arange(spare.shape[1]) % 320 < 40]])
    arrays["c"] = np.r_[arrays["c"], np.full(480, 1e6)]
    arrays["A_ub"].resize(320, len(arrays["c"]))
    solved(arrays, "optimal")


@pytest.mark.parametrize("width", [0.2, 2])
@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
@pytest.mark.usefixtures("no_presolve")
def test_sifting_reaches_every_status_with_a_basis(status, width, monkeypatch):
    for name, value in ("HUGE", 0), ("ASTRAY", np.inf), ("cross_over", None):
        monkeypatch.setattr(driver, name, value)
    monkeypatch.setattr(sifting, "WIDTH", width)
    arrays = workloads.side(256, rows=3)
    arrays["c"][256::7] *= -1  # so that some columns rest at their upper bounds
    arrays["bounds"][300:310, 0] = 1
    if status == "infeasible":
        arrays["b_ub"][0] = -1
    if status == "unbounded":
        arrays["c"][:256], arrays["bounds"][:256, 1] = -1, np.inf
    lp = nl.LinearProgram(**arrays)
    solution = nl.solve(lp, "network", exact=False)
    assert (solution.status, solution.message) == (status, "")
    assert_agrees(lp, solution)
    if status == "optimal":
        assert nl.solve(lp, "highs", exact=False, start=solution).iterations == 0


@pytest.mark.usefixtures("no_presolve")
def test_growing_prices_prove_infeasibility_with_gains_too(monkeypatch):
    arrays = workloads.side(512)
    arrays["b_ub"] *= 0
    arrays["bounds"][:512, 1] = 100
    refute, proofs = Relaxation.refute, []

    def watched(*arguments):
        proofs.append(refute(*arguments))
        return proofs[-1]

    monkeypatch.setattr(Relaxation, "refute", watched)
    lp, _ = solved(arrays, "infeasible")
    assert proofs[-1] and nl.solve(lp, exact=True).status == "infeasible"


def test_implied_bounds_find_only_true_contradictions_and_all_of_the_plain_ones():
    found = 0
    for seed in range(400):
        lp = random_lp(seed)
        A, (low, high) = lp.A.floats.toarray(), (lp.lower.floats, lp.upper.floats)
        with np.errstate(invalid="ignore"):
            most = np.nansum(np.where(A > 0, A * high, A * low), axis=1)
        if proof := presolve.contradiction(lp):
            assert_agrees(lp, proof)
            found += 1
        assert proof or not (most < lp.row_lower.floats - 0.01).any()
    assert found > 30


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("roads", [1, 3])
def test_a_zone_that_overfills_its_roads_needs_no_pivot(roads, sign, monkeypatch):
    """Over one road the goods add up to too much; over three, one good alone is too much."""
    monkeypatch.setattr(bordered, "solve", None)
    arrays = shared(0, 10**4)
    zone = sp.block_diag([np.ones((1, roads))] * 12)
    exits = sp.kron(sp.eye_array(12), np.eye(40, 1) @ np.ones((1, roads)))
    loads = sp.hstack([sp.eye_array(roads)] * 12)
    A = sp.block_array(
        [[arrays["A_eq"], exits], [None, -zone], [arrays["A_ub"], None], [None, loads]]
    )
    need = np.full(12, 2.0) if roads == 1 else 40 * np.eye(12)[0]
    b = np.r_[arrays["b_eq"] + np.kron(need, np.eye(40)[0]), -need]
    limits = np.r_[b, np.full(320 + roads, -np.inf)], np.r_[b, arrays["b_ub"], np.full(roads, 6)]
    limits = limits if sign > 0 else (-limits[1], -limits[0])
    lp = nl.LinearProgram.from_rows(np.ones(A.shape[1]), sign * A, *limits)
    for exact in False, True:
        assert_agrees(lp, solution := nl.solve(lp, exact=exact))
        assert solution.iterations == 0


def test_a_demand_beyond_its_arcs_needs_no_pivot_without_side_rows_either(monkeypatch):
    monkeypatch.setattr(bordered, "solve", None)
    solved(workloads.gains(1024) | {"bounds": (0, 20)}, "infeasible")


@pytest.mark.parametrize("seed", range(3))
def test_the_dual_method_goes_on_from_an_estimate_with_poor_prices(seed, monkeypatch):
    estimate, run, attractive = driver.estimate, Simplex.run_primal, []

    def misled(*arguments):
        x, y, error = estimate(*arguments)
        return 0 * x, np.random.default_rng(seed).normal(0, 1e4, len(y)), error

    def watched(simplex):
        attractive.append(len(simplex.attractive()))
        return run(simplex)

    monkeypatch.setattr(driver, "estimate", misled)
    monkeypatch.setattr(Simplex, "run_primal", watched)
    solved(workloads.gains(1024, seed), "optimal")
    assert sum(attractive) < 20
