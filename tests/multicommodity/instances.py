"""Seeded problems for the support method, and the small examples that its tests share."""

import random
from fractions import Fraction

import netlab as nl

HALF = Fraction(1, 2)
GAINS = [[1], [1, 1, 2, HALF], [1, 2, 3, HALF, Fraction(2, 3)], [1, 2, HALF, 0, -1, -2]]


def random_problem(seed, nodes=4, arcs=8, plain=False):
    """A problem and a planted flow, which is feasible unless the demands were then disturbed.

    ``plain`` keeps to the paper's form: equations, finite capacities, and zero lower bounds.
    """
    rng = random.Random(seed)
    n, m, K = rng.randint(1, nodes), rng.randint(1, arcs), 1 + seed % 4
    tail, head = ([rng.randrange(n) for _ in range(m)] for _ in range(2))
    gains, rich = rng.choice(GAINS), not plain and rng.random() < 0.6
    gain = [rng.choice(gains) for _ in range(K * m)]
    x = [rng.choice([0, 0, 1, 2, HALF]) for _ in range(K * m)]
    capacity = [sum(x[e::m]) + rng.choice([0, 0, 1, 3]) for e in range(m)]
    demand, lower, available = [0] * (K * n), [0] * (K * m), [0] * (K * n)
    for v, value in enumerate(x):
        k, e = divmod(v, m)
        demand[k * n + tail[e]] -= value
        demand[k * n + head[e]] += gain[v] * value
    if rich:
        capacity = [None if rng.random() < 0.25 else d for d in capacity]
        lower = [rng.choice([0] * 20 + [value, value, -1, -1, None]) for value in x]
        available = [rng.choice([0, 0, 0, 0, 1, 2, None]) for _ in demand]
        demand = [b + (rng.choice([0, 1]) if a != 0 else 0) for b, a in zip(demand, available)]
    problem = nl.FlowProblem(
        range(n),
        tail,
        head,
        demand=demand,
        available=available,
        weight=[rng.randint(-2, 5) for _ in x],
        capacity=capacity,
        lower=lower,
        gain=gain,
        commodities=None if K == 1 and rng.random() < 0.5 else list("ABCD"[:K]),
    )
    flows, side = problem.read_flows(x), []
    for _ in range(rng.randint(0, 3)):
        row = {key: rng.randint(-2, 2) for key in flows if rng.random() < 0.5}
        sense = rng.choice(["<=", "==", ">="]) if rich else "=="
        slack = {"<=": 1, "==": 0, ">=": -1}[sense] * rng.choice([0, 1])
        side.append(nl.SideConstraint(row, sense, sum(row[k] * flows[k] for k in row) + slack))
    if side and rng.random() < 0.2:
        side.append(side[0])
    return problem.replace(side=side), flows


def disturbed(problem, seed):
    """The problem with one demand changed, which often makes it infeasible."""
    demand, rng = list(problem.demand), random.Random(seed)
    demand[rng.randrange(len(demand))] += rng.choice([-3, -1, 1, 3])
    return problem.replace(demand=demand)


A, B = (0, 0, "A"), (0, 0, "B")


def two_loops(capacity, cost_A, cost_B, on_A, on_B):
    """One node and two loops of gain 2, so that balance fixes each commodity's total."""
    problem = nl.FlowProblem(
        [0],
        [0, 0],
        [0, 0],
        keys="AB",
        commodities=[1, 2],
        gain=2,
        capacity=capacity,
        demand=[a + b for a, b in zip(on_A, on_B)],
        weight=[cost_A[0], cost_B[0], cost_A[1], cost_B[1]],
    )
    return problem, [on_A[0], on_B[0], on_A[1], on_B[1]]


def cycling():
    """Chvátal's cycling program as six loops, and the support from which it cycles."""
    loops = [(0, 0, j) for j in range(1, 7)]
    row = dict(zip([(e, 1) for e in loops], ["1/2", "-3/2", "-1/2", 1, 0, 1]))
    problem = nl.FlowProblem(
        [0],
        [0] * 6,
        [0] * 6,
        keys=range(1, 7),
        commodities=[1, 2],
        capacity=1,
        gain=["21/20", "9/20", "3/4", "19/10", "11/10", 1] + [2] * 6,
        weight=[-10, 57, 9, 24, 0, 0] + [0] * 6,
        side=[nl.SideConstraint(row, "==", 0)],
    )
    return problem, {1: loops[4:], 2: loops[:1]}
