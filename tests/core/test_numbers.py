import math
import pickle
import random
import sys
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.sparse as sp
import sympy

import netlab as nl
from netlab.core import linalg
from netlab.core.matrix import Matrix
from netlab.core.numbers import reduced, to_bound, to_fraction, to_short_text, to_text
from netlab.core.vector import Vector


@pytest.mark.parametrize(
    "given, value",
    [
        (0.1, F(1, 10)),
        (np.float32(0.1), F(1, 10)),
        (np.int64(2**62 + 1), 2**62 + 1),
        (1e22, 10**22),
        (Decimal("1.25E-30"), F(125, 10**32)),
        (" -3/7 ", F(-3, 7)),
        ("−2.", -2),
        (".5d1", 5),
        (sympy.Rational(2, 3), F(2, 3)),
        (sympy.Float("0.25"), F(1, 4)),
        (F(np.int64(1), np.int64(3)), F(1, 3)),
        (True, 1),
    ],
)
def test_numbers_are_taken_exactly(given, value):
    for number in to_fraction(given), Vector.of([given])[0], Vector.of([given, "1/3"])[0]:
        assert number == value
        assert type(number.numerator) is int


@pytest.mark.parametrize(
    "given, cause",
    [
        (math.nan, "NaN"),
        (Decimal("NaN"), "NaN"),
        (math.inf, "must be finite"),
        ("1/0", "divides by zero"),
        ("2+2", "not a number"),
        ("", "not a number"),
        ("1e999999999", "limit on exponents"),
        (Decimal("1e999999999"), "limit on exponents"),
        (sympy.sqrt(2), "not a rational"),
        (None, "not a rational"),
        (1j, "not a rational"),
    ],
)
def test_an_unreadable_number_is_named(given, cause):
    with pytest.raises(nl.InputError, match=rf"c\[1\].*{cause}"):
        nl.LinearProgram([1, given])


def test_long_numbers_print_and_parse_under_the_digit_limit():
    limit = sys.get_int_max_str_digits()
    number = reduced(10**9000 + 1, 3**9000)
    assert to_bound(to_text(number)) == to_bound(str(number)) == number
    assert len(repr(pickle.loads(pickle.dumps(number)))) > 13000
    assert to_short_text(reduced(2 * 10**9000, 3)) == "≈6.666666667e+8999"
    assert sys.get_int_max_str_digits() == limit


def test_a_vector_keeps_what_floats_cannot():
    values = [2**53 + 1, 2**53, F(1, 3), F(1, 10**400), -(10**400), 0.1, 0]
    vector = Vector.of(values)
    exact = [F(str(v)) if isinstance(v, float) else v for v in values]
    assert list(vector) == exact
    assert list(-vector) == [-v for v in exact]
    assert vector.finite.all()
    assert vector.signs.tolist() == [1, 1, 1, 1, -1, 1, 0]
    assert vector.take([1, 0]).less(vector.take([0, 1])).tolist() == [True, False]
    tops, bottom = vector.scaled
    assert [F(top, bottom) for top in tops] == exact
    assert Vector.of(np.array([2**53 + 1]))[0] == 2**53 + 1


def test_numpy_and_sympy_get_fractions_unless_they_ask_for_floats():
    lp = nl.LinearProgram(["1/3"], [["2/3"]], [1])
    assert sympy.Matrix(lp.c)[0] == sympy.Rational(1, 3) and np.array(lp.A)[0, 0] == F(2, 3)
    assert np.array(lp.c, dtype=float)[0] == 1 / 3 and np.array(lp.A, dtype=float)[0, 0] == 2 / 3


def test_scaling_floats_to_integers_agrees_with_their_decimals():
    rng = random.Random(0)
    for _ in range(300):
        values = [round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 16), rng.randint(0, 8))]
        values += [0.1 + 0.2] * rng.randint(0, 1)
        tops, bottom = Vector.of(values).scaled
        assert [F(int(top), bottom) for top in tops] == [F(repr(v)) for v in values]


def test_repeated_sparse_entries_add_exactly_and_zeros_go():
    data = [0.1, 0.2, 0.4, 1, -1, 0]
    A = Matrix.of(sp.coo_array((data, ([0, 0, 0, 1, 1, 1], [1, 1, 1, 0, 0, 1])), (2, 2)), 2)
    assert A.rows == ({1: F(7, 10)}, {})
    assert A.T.dense() == [[0, 0], [F(7, 10), 0]]


def test_linear_algebra_agrees_with_sympy():
    rng = random.Random(1)
    for _ in range(60):
        m, n = rng.randint(1, 4), rng.randint(1, 4)
        rows = [[F(rng.randint(-1, 2), rng.randint(1, 2)) for _ in range(n)] for _ in range(m)]
        rhs, M = [rng.randint(-1, 1) for _ in range(m)], sympy.Matrix(rows)
        assert linalg.rank(rows) == M.rank()
        kernel = linalg.nullspace(rows, n)
        assert len(kernel) == n - M.rank() == linalg.rank(kernel)
        assert all(linalg.dot(row, z) == 0 for row in rows for z in kernel)
        x = linalg.solve(rows, rhs)
        assert (x is not None) == (M.row_join(sympy.Matrix(rhs)).rank() == M.rank())
        assert x is None or [linalg.dot(row, x) for row in rows] == rhs
        assert m != n or linalg.det(rows) == M.det()
