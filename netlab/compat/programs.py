"""``scipy.optimize.linprog``: the same arguments, fields, status codes and marginals."""

import warnings
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.errors import InputError, SolverError, brief
from ..core.numbers import to_bound
from ..core.program import LinearProgram
from ..core.quantities import Exact
from ..core.solution import Solution
from ..core.vector import Vector, objects
from ..core.verify import feasibility
from ..solve import METHODS, TEXTS, solve

_HIGHS_SOLVERS = {
    "highs-ds": "simplex",
    "revised simplex": "simplex",
    "highs-ipm": "ipm",
    "interior-point": "ipm",
}
_EDGE_WEIGHTS = {"steepest-devex": -1, "dantzig": 0, "devex": 1, "steepest": 2}
_TOLERANCES = {
    "primal_feasibility_tolerance",
    "dual_feasibility_tolerance",
    "ipm_optimality_tolerance",
}
_WITHOUT_EFFECT = {  # they tune algorithms that are not here, and cannot change a checked answer
    *("tol", "autoscale", "rr", "rr_method", "maxupdate", "mast", "pivot", "alpha0", "beta"),
    *("sparse", "lstsq", "sym_pos", "cholesky", "pc", "ip", "permc_spec"),
    *("mip_rel_gap", "mip_max_nodes"),
}
_STATUS = {
    "optimal": (0, "Optimization terminated successfully."),
    "stopped": (1, "Iteration or time limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "auto",
    exact: Any = False,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    callback: Callable[[Any], Any] | None = None,
) -> Any:
    """Minimise ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and the bounds.

    The result is SciPy's ``OptimizeResult``, with one more field, ``solution``: netlab's answer
    and its certificate. With ``exact=True`` its arrays hold Fractions.

    ``method`` is one of netlab's or of SciPy's. ``options["time_limit"]`` holds for every method,
    ``"bland"`` for the simplex method, and the other options for HiGHS. ``callback`` gets the
    final result, and each pivot of the simplex method. ``x0`` is checked, but not needed.
    Integer variables are refused.
    """
    if callable(exact):  # SciPy has the callback in this position
        exact, callback = False, exact
    if integrality is not None and np.any(integrality):
        raise InputError(
            "integrality asks for integer variables; netlab solves continuous problems"
        )
    c, b_ub, b_eq = map(_squeezed, (c, b_ub, b_eq))
    lp = LinearProgram(c, _matrix(A_ub), b_ub, _matrix(A_eq), b_eq, _bounds(bounds))
    if x0 is not None and len(Vector.of(_squeezed(x0), "x0")) != len(lp.c):
        raise InputError(f"x0 must have {len(lp.c)} entries, as c has")
    if not isinstance(options, Mapping | None):
        raise InputError(f"options must be a dict, not {brief(options)}")
    options = {str(key): value for key, value in (options or {}).items() if value is not None}
    display = options.pop("disp", False)
    settings, inequalities = _settings(method, options), 0 if b_ub is None else len(b_ub)
    trace = callback is not None and settings["method"] == "simplex"
    try:
        solution = solve(lp, exact=bool(exact), trace=trace, **settings)
        if solution.exact and not exact and solution.status != "optimal":
            solution = _up_to_rounding(solution, settings)
        result = _result(lp, solution, inequalities, bool(exact))
    except SolverError as error:
        result = _result(lp, Solution("stopped"), 0, False)
        result.update(status=4, message=f"Numerical difficulties: {error}", solution=None)
    if display:
        print(result.message)
    if callback is not None:
        for count, step in enumerate(result.solution.steps if result.solution else ()):
            point = Solution("stopped", lp.value(step.x), step.x, iterations=count)
            state = _result(lp, point, inequalities, bool(exact))
            phase = 2 if feasibility(lp, step.x) else 1
            callback(type(state)(state, status=0, message="", phase=phase, complete=False))
        callback(type(result)(result, phase=2, complete=True))
    return result


def _up_to_rounding(proof: Solution, settings: dict[str, Any]) -> Solution:
    """Rounded data (2/3 as a float) may have no exact optimum, but one that SciPy would find."""
    if settings["method"] != "auto" or proof.method not in TEXTS:
        return proof
    rounded = solve(proof.problem, "highs", exact=False, time_limit=settings["time_limit"])
    return rounded if rounded.status == "optimal" else proof


def _squeezed(values: Any) -> Any:
    """SciPy takes a number, a row or a column for a vector."""
    if values is None or isinstance(values, Vector):
        return values
    if isinstance(values, str) or not np.iterable(values):
        return [values]
    if isinstance(values, list | tuple) and not (values and np.ndim(values[0])):
        return values
    if not hasattr(values, "__len__") or isinstance(values, Mapping | set):
        return values
    array = np.asarray(values, dtype=None if hasattr(values, "shape") else object)
    return np.atleast_1d(array.squeeze()) if array.size else []


def _matrix(values: Any) -> Any:
    return None if isinstance(values, list | tuple) and values in ([[]], ((),)) else values


def _bounds(bounds: Any) -> Any:
    """SciPy also takes nothing, a pair as a column, NaN for no bound, and a lower bound of inf."""
    if hasattr(bounds, "lb"):
        return list(zip(*np.broadcast_arrays(bounds.lb, bounds.ub)))
    if bounds is None or isinstance(bounds, str) or not np.iterable(bounds):
        return bounds
    if hasattr(bounds, "shape"):
        array = np.asarray(bounds)
    else:
        bounds = list(bounds)
        try:
            array = np.array(bounds, dtype=object)
        except ValueError:
            return bounds
    if array.size == 0:
        return None
    if array.shape in ((2,), (2, 1)) and not any(map(np.ndim, array.ravel())):
        array = array.reshape(1, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        return bounds
    if (missing := array != array).any():
        array = array.copy()
        array[missing] = np.broadcast_to((-np.inf, np.inf), array.shape)[missing]
    if (empty := (array[:, 0] == np.inf) | (array[:, 1] == -np.inf)).any():
        array = np.where(empty[:, None], (1, 0), array)
    return array


def _settings(method: Any, options: dict[str, Any]) -> dict[str, Any]:
    """SciPy's method and options as arguments of ``solve``."""
    from scipy.optimize import OptimizeWarning

    name = method.lower() if isinstance(method, str) else None
    if name not in (*METHODS, *_HIGHS_SOLVERS):
        known = ", ".join([*METHODS, *_HIGHS_SOLVERS])
        raise InputError(f"Unknown solver {brief(method)}; method must be one of {known}")
    settings = {"method": name, "time_limit": options.pop("time_limit", None)}
    if options.pop("bland", False) and name == "simplex":
        settings["rule"] = "bland"
    highs = {key: options.pop(key) for key in _TOLERANCES & options.keys()}
    if "presolve" in options:
        highs["presolve"] = "on" if options.pop("presolve") else "off"
    if (weights := options.pop("simplex_dual_edge_weight_strategy", None)) in _EDGE_WEIGHTS:
        highs["simplex_dual_edge_weight_strategy"] = _EDGE_WEIGHTS[weights]
    if "maxiter" in options and name not in (*TEXTS, "network"):
        limit = int(min(max(to_bound(options.pop("maxiter"), "maxiter"), -1), 2**31 - 1))
        highs |= {"simplex_iteration_limit": limit, "ipm_iteration_limit": limit}
        settings["method"] = "highs"
    if name in _HIGHS_SOLVERS:
        settings["method"], highs["solver"] = "highs", _HIGHS_SOLVERS[name]
    if highs and settings["method"] == "highs":
        settings["highs_options"] = highs
    if unused := sorted(options.keys() - _WITHOUT_EFFECT):
        message = f"Unrecognized options for method {name}: {', '.join(unused)}"
        warnings.warn(message, OptimizeWarning, stacklevel=3)
    return settings


def _result(lp: LinearProgram, solution: Solution, inequalities: int, exact: bool) -> Any:
    from scipy.optimize import OptimizeResult

    status, message = _STATUS[solution.status]
    if status in (2, 3):
        message += f" {solution.explain()}"
    s = solution if exact else solution.to_floats()
    x = slack = con = None
    parts: dict[str, Any] = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
    if status == 0 or (status == 1 and s.x is not None):
        x, room, above, below = _primal(lp, s.x, exact)
        slack, con = np.split(room, [inequalities])
        marginals: list[Any] = [None] * 4
        if status == 0:
            y = objects(s.duals) if exact else np.array(s.duals)
            marginals = [*np.split(y, [inequalities]), *_bound_marginals(lp, y, above, below)]
        parts = dict(zip(parts, zip((slack, con, above, below), marginals)))
    return OptimizeResult(
        x=x,
        fun=None if x is None else s.objective,
        slack=slack,
        con=con,
        success=status == 0,
        status=status,
        message=message,
        nit=s.iterations,
        crossover_nit=0,
        solution=solution,
        **{name: OptimizeResult(residual=r, marginals=m) for name, (r, m) in parts.items()},
    )


def _primal(lp: LinearProgram, point: Any, exact: bool) -> tuple[np.ndarray, ...]:
    """x, and its room in the rows, above the lower bounds and below the upper bounds."""
    if not exact:
        x = np.array(point)
        return x, lp.row_upper.floats - lp.A.floats @ x, x - lp.lower.floats, lp.upper.floats - x

    def room(limit: Vector, value: Exact) -> np.ndarray:
        if not limit.finite.any():
            return objects([np.inf]).repeat(len(limit))
        distances = (Exact.given(limit) - value).fractions()
        distances[~limit.finite] = np.inf
        return distances

    x, at = objects(point), Exact.claimed(point, "x")
    above = room(-lp.lower, -at) if lp.lower.signs.any() else x.copy()
    return x, room(lp.row_upper, at.through(lp.A)), above, room(lp.upper, at)


def _bound_marginals(
    lp: LinearProgram, y: np.ndarray, above: np.ndarray, below: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The reduced costs, shared out between the lower and the upper bounds."""
    if above.dtype == object:
        costs = Exact.given(lp.c) - Exact.claimed(y.tolist(), "y").through(lp.A, transposed=True)
        d, zero = costs.fractions(), objects([Fraction(0)])
        return np.where(costs.level > 0, d, zero), np.where(costs.level < 0, d, zero)
    d = lp.c.floats - lp.A.floats.T @ y
    marginals = np.maximum(d, 0.0), np.minimum(d, 0.0)
    for part, room, limit in zip(marginals, (above, below), (lp.lower, lp.upper)):
        off = np.flatnonzero((part != 0) & (room > 0))
        near = limit.finite[off] & (room[off] <= 1e-8 + 1e-5 * np.abs(limit.floats[off]))
        part[off[~near]] = 0.0  # away from its bound, a float d is only rounding noise
    return marginals
