"""The checker's own arithmetic against Fractions, at the sizes where machine integers overflow."""

import random
from fractions import Fraction as F

import numpy as np
import pytest

from netlab.core.matrix import Matrix
from netlab.core.numbers import LongFraction
from netlab.core.quantities import Exact, Sums
from netlab.core.vector import Vector

BITS = [1, 5, 20, 29, 30, 31, 32, 33, 52, 59, 60, 61, 62, 63, 64, 90]


def numbers(rng, size):
    """Numbers just below a power of two, often all of one sign, so that their sums are largest."""
    top, signs = 2 ** rng.choice(BITS) - 1, rng.choice([[1], [-1], [1, -1, 0]])
    bottom = rng.choice([1, 1, 1, 7, 2**31 - 1, 2**63 + 1])
    return [F(rng.choice(signs) * (top - rng.randrange(2)), bottom) for _ in range(size)]


def assert_same(exact, wanted):
    assert list(exact.fractions()) == [exact[k] for k in range(len(wanted))] == list(wanted)
    assert list(exact.level) == [(v > 0) - (v < 0) for v in wanted]


@pytest.mark.parametrize("seed", range(4))
def test_exact_arithmetic_is_that_of_fractions(seed):
    rng = random.Random(seed)
    for _ in range(60):
        n = rng.choice([1, 3, 7])
        u, v, w = numbers(rng, n), numbers(rng, n), numbers(rng, 1)
        x, row = Exact.claimed(u, "u"), Matrix.of([v], n)
        product = sum(a * b for a, b in zip(u, v))
        assert_same(x, u)
        assert_same(-x - Exact.given(Vector.of(v)), [-a - b for a, b in zip(u, v)])
        assert_same(x.through(row), [product])
        assert_same(Exact.claimed(w, "w").through(row, transposed=True), [w[0] * b for b in v])
        assert_same(x.dot(Vector.of(v), F(2, 3)), [product + F(2, 3)])


def test_a_claim_may_hold_numbers_of_any_kind():
    assert_same(Exact.claimed([0, 2, F(1, 3), 0.1, "1/7"], "x"), [0, 2, F(1, 3), F(1, 10), F(1, 7)])
    assert_same(Exact.claimed([F(0), F(5), F(0), F(-3)], "x"), [0, 5, 0, -3])
    assert_same(Exact.claimed([0.5], "x"), [F(1, 2)])
    for values in [], [1, -(2**70)], [3, F(1, 3), LongFraction(1, 7)]:
        assert_same(Exact.claimed(values, "x"), values)


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("least", [0, -0.9, -900])
def test_float_sums_are_within_their_stated_errors(transposed, least):
    rng = np.random.default_rng(0)
    dense = rng.uniform(least, 9, (30, 4)).round(3)
    A = Matrix.of(dense.T, 30) if transposed else Matrix.of(dense, 4)
    v = rng.uniform(-9, 9, 4).round(3)
    data = Vector.of((rng.uniform(-1, 1, 30) * 10.0 ** rng.integers(-3, 9, 30)).round(3))
    true = [sum(F(str(a)) * F(str(x)) for a, x in zip(row, v)) - b for row, b in zip(dense, data)]
    sums = Sums(A, v, "bounded", transposed)
    assert sums.terms == pytest.approx(abs(dense) @ abs(v))
    values, errors = sums.minus(data)
    assert all(abs(F(value) - t) <= error for value, t, error in zip(values, true, errors))
    # A rounding for each of four terms, and at most four more for reading and subtracting.
    assert errors / (sums.terms + abs(data.floats)) / 2**-53 == pytest.approx(8)
    values, errors = Sums(A, v, "exact", transposed).minus(data)
    assert list(values) == list(map(float, true)) and not errors.any()
    assert not Sums(A, v, "plain", transposed).minus(data)[1].any()


@pytest.mark.parametrize("bits", [3, 24, 25, 26, 27, 40, 52])
def test_only_sums_of_integers_that_floats_hold_have_no_error(bits):
    rng = np.random.default_rng(bits)
    for _ in range(100):
        dense = rng.integers(-(2**bits), 2**bits, (3, 3)) * (rng.random((3, 3)) < 0.6)
        v, b = rng.integers(-(2**bits), 2**bits, (2, 3)) + rng.choice([0, 0, 0, 0.1], (2, 3))
        values, errors = Sums(Matrix.of(dense, 3), v, "bounded").minus(Vector(b))
        for row, limit, value, error in zip(dense.tolist(), Vector(b), values, errors):
            terms = [a * x for a, x in zip(row, Vector(v))]
            assert abs(F(value) - sum(terms) + limit) <= error
            whole = not any(a and x % 1 for a, x in zip(row, v)) and not (b % 1).any()
            assert not (whole and bits <= 24 and error)


@pytest.mark.parametrize("text", ["1.090458488", "0.000000000001", "123456.123456789", "1e-15"])
def test_long_decimals_are_scaled_exactly(text):
    tops, bottom = Vector(np.r_[np.zeros(500), float(text), np.zeros(500)]).scaled
    assert F(int(tops[500]), bottom) == F(text)
