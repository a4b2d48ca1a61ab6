"""Functions that worker processes can import."""

import os

import netlab as nl
from netlab.explore import random_lp


def pivots(seed, rule):
    s = nl.solve(random_lp(seed), "simplex", rule=rule)
    return {"objective": s.objective, "pivots": s.iterations, "x": s.x}


def die(k):
    return os._exit(1) if k == 2 else k
