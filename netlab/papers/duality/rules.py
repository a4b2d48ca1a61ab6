"""Pivot rules. Each takes a feasible tableau that is not optimal, and returns a legal pivot.

Ties go to the variable that comes first, unless the rule says otherwise.
"""

import re
from collections.abc import Callable
from typing import Any

from ...core.errors import InputError, brief
from .tableau import ZERO, Pivot, Tableau

Rule = Callable[[Tableau], Pivot]


def dantzig(tableau: Tableau) -> Pivot:
    """The column with the largest coefficient in the last row. It can cycle."""
    return tableau._ratio_test(_largest_coefficient(tableau))[0]


def greatest_improvement(tableau: Tableau) -> Pivot:
    """The chapter's rule: the pivot that improves the objective most.

    Where none improves it at all, the tie makes this Bland's rule, so it never cycles.
    """
    return max(tableau.pivots(), key=lambda pivot: max(pivot.change, -pivot.change))


def bland(tableau: Tableau) -> Pivot:
    """The first improving variable enters, and the first that blocks it leaves. It never cycles."""
    return tableau._ratio_test(tableau._improving()[0])[0]


def lexicographic(tableau: Tableau) -> Pivot:
    """Dantzig's column, and the row that would win if b were b + (ε, ε², ...). It never cycles."""
    j = _largest_coefficient(tableau)
    ties, way = tableau._ratio_test(j), 1 if tableau._rises(j) else -1
    for pivot in ties:  # a fixed variable cannot be perturbed, but once out it never returns
        if pivot.row is not None and tableau._fixed(tableau.basis[pivot.row]):
            return pivot
    for k, sign in tableau._anchor:
        if len(ties) == 1:
            break
        rows = [None if pivot.row is None else tableau._rows[pivot.row] for pivot in ties]
        terms = [way * sign * row.get(k, ZERO) / row[j] if row else ZERO for row in rows]
        least = min(terms)
        ties = [pivot for pivot, term in zip(ties, terms) if term == least]
    return ties[0]


def _largest_coefficient(tableau: Tableau) -> int:
    return max(tableau._improving(), key=lambda j: abs(tableau._costs[j]))


RULES = {rule.__name__: rule for rule in (dantzig, greatest_improvement, bland, lexicographic)}

_OTHER_NAMES = {
    "largest_coefficient": dantzig,
    "greatest": greatest_improvement,
    "largest_improvement": greatest_improvement,
    "best_improvement": greatest_improvement,
    "largest_increase": greatest_improvement,
    "smallest_index": bland,
    "lex": lexicographic,
    "lexicographical": lexicographic,
}


def as_rule(rule: Any) -> Rule:
    """A rule from its name, or a user's function with each of its answers checked."""
    if callable(rule):
        return rule if rule in RULES.values() else lambda tableau: _checked(tableau, rule(tableau))
    name = re.sub(r"[\s-]+", "_", str(rule).strip().lower()).removesuffix("_rule")
    if found := (RULES | _OTHER_NAMES).get(name.removesuffix("'s")):
        return found
    raise InputError(f"rule is {brief(rule)}, but must be a function or one of {', '.join(RULES)}")


def _checked(tableau: Tableau, choice: Any) -> Pivot:
    if isinstance(choice, Pivot | str):
        return tableau._legal(choice)
    if isinstance(choice, tuple | list) and len(choice) == 2:
        return tableau._legal(*choice)
    raise InputError(
        f"the rule returned {brief(choice)}, but must return one of tableau.pivots(), "
        "the name of the entering variable, or a pair of names (entering, leaving)"
    )
