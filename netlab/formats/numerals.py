"""Whole columns of numbers, from text and to text, exactly."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np
from flint import fmpz

from ..core.errors import InputError
from ..core.numbers import Bound, to_bound, to_float, to_short_text, to_text
from ..core.vector import Vector, objects

Place = Callable[[int], str]


def parse(words: Sequence[str], place: Place, allow: float | None = 0) -> Vector:
    """Read numbers from text. ``place`` and ``allow`` are as in ``Vector.of``."""
    if is_short(" ".join(words)):
        with suppress(ValueError):
            return Vector.of(np.fromiter(map(float, words), float, len(words)) + 0.0, place, allow)
    position = {word: k for k, word in enumerate(dict.fromkeys(words))}
    floats, extra = [], []
    for word in position:
        value, exact = _plain(word), None
        if value is None:
            try:
                number = to_bound(word)
            except InputError:
                number = to_bound(word, place(words.index(word)))  # raises, naming the place
            value, exact = to_float(number), None if isinstance(number, float) else number
        floats.append(value)
        extra.append(exact)
    index = np.fromiter(map(position.__getitem__, words), np.int64, len(words))
    return Vector.of(Vector(np.array(floats) + 0.0, objects(extra)).take(index), place, allow)


def is_short(text: str, letters: bytes = b"") -> bool:
    """Whether each word is "inf" or has at most 15 digits and no exponent, so fits a float."""
    data = text.encode("ascii", "replace")
    if data.translate(None, b"0123456789.+- \tinf" + letters):
        return False
    blanks = np.flatnonzero(np.frombuffer(data, np.uint8) <= ord(" "))
    return bool(np.diff(blanks, prepend=-1, append=len(data)).max() <= 16)


def _plain(word: str) -> float | None:
    """The float that prints as this very number, if it is quickly seen to exist."""
    try:
        value = float(word)
    except ValueError:
        return None
    if value == 0:
        return None if word.strip("+-0.") else value
    if 1e-300 < abs(value) < 1e300 and word.isascii() and "_" not in word:
        mantissa = word if len(word) <= 15 else word.lower().partition("e")[0].strip("+-0.")
        if len(mantissa) - ("." in mantissa) <= 15 or repr(value) == word:
            return value
    return None


def scatter(values: Vector, index: np.ndarray, size: int, default: float) -> Vector:
    """A vector with the values at the given positions, and the default elsewhere."""
    picks = np.full(size, len(values))
    picks[index] = np.arange(len(values))
    return Vector.join(values, Vector.full(1, default)).take(picks)


def decimal(number: Bound) -> str | None:
    """The number as a decimal in full, or None if its digits never end."""
    if isinstance(number, float) or number.denominator == 1:
        return to_text(number)
    bottom = number.denominator
    twos = (bottom & -bottom).bit_length() - 1
    fives = round(((bottom >> twos).bit_length() - 0.5) / np.log2(5))
    if fmpz(5) ** fives != bottom >> twos:
        return None
    places = max(twos, fives)
    digits = str(abs(number.numerator) * fmpz(10) ** places // bottom).zfill(places + 1)
    return f"{'-' if number < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def spelled(vector: Vector, spell: Callable[[Bound], str | None] = to_text) -> list[str]:
    """Each entry as text, made once for each distinct value."""
    values, index = vector.distinct()
    return objects(map(spell, values))[index].tolist()


def decimals(vector: Vector, place: Place, format: str) -> list[str]:
    """Each entry as a decimal, or an error that says which one the format cannot hold."""
    words = spelled(vector, decimal)
    if None in words:
        k = [word is None for word in words].index(True)
        value: Fraction = vector[k]
        raise InputError(
            f"{place(k)} is {to_short_text(value)}, which {format} cannot hold exactly, as it has"
            " only decimals; write a .json file instead"
        )
    return words
