"""Exact sparse matrices, held as compressed rows."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from .arrays import unlabelled
from .errors import InputError, brief
from .numbers import to_short_text
from .vector import Vector


class Matrix:
    """An immutable sparse matrix. Each row's columns are sorted, and no stored entry is zero.

    ``floats`` is the SciPy view; ``rows``, ``columns`` and ``dense()`` are exact.
    """

    def __init__(
        self, shape: tuple[int, int], indptr: np.ndarray, indices: np.ndarray, data: Vector
    ) -> None:
        self.shape = (int(shape[0]), int(shape[1]))
        self.indptr, self.indices, self.data = indptr, indices, data

    @classmethod
    def of(cls, values: Any, width: int, place: str = "A") -> "Matrix":
        """Read a dense or sparse matrix, or rows given as ``{column: number}``."""
        if isinstance(values, Matrix):
            matrix = values
        elif sp.issparse(values):
            matrix = cls._of_sparse(values, place)
        else:
            matrix = cls._of_dense(values, width, place)
        if matrix.shape[1] != width:
            raise InputError(f"{place} has {matrix.shape[1]} columns, but c has {width} entries")
        return matrix

    @classmethod
    def _of_sparse(cls, values: Any, place: str) -> "Matrix":
        if values.ndim != 2:
            raise InputError(f"{place} must be two-dimensional, but has shape {values.shape}")
        ready = values.format == "csr" and values.has_canonical_format and values.data.all()
        source = values if ready else values.tocoo()

        def name(k: int) -> str:
            entries = source.tocoo()
            return f"{place}[{entries.row[k]}, {entries.col[k]}]"

        data = Vector.of(source.data, name)
        if ready:
            kind = np.int32 if max(values.nnz, values.shape[1]) < 2**31 else np.int64
            return cls(values.shape, values.indptr.astype(kind), values.indices.astype(kind), data)
        return cls.from_entries(values.shape, source.row, source.col, data)

    @classmethod
    def _of_dense(cls, values: Any, width: int, place: str) -> "Matrix":
        values = unlabelled(values)
        if hasattr(values, "to_numpy"):
            values = values.to_numpy()
        elif hasattr(values, "is_Matrix"):
            values = values.tolist()
        if isinstance(values, np.ndarray) and values.ndim == 2 and values.dtype.kind in "iubf":
            shape, (row, column) = values.shape, np.nonzero(values)
            entries: Any = np.asarray(values)[row, column]
        elif isinstance(values, str | Mapping) or not np.iterable(values):
            raise InputError(f"{place} must be a matrix, not {brief(values)}")
        else:
            lines = [_cells(line, width, f"{place}[{i}]") for i, line in enumerate(values)]
            shape = (len(lines), width)
            row = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
            column = np.array([j for line in lines for j in line], dtype=np.int64)
            entries = [value for line in lines for value in line.values()]
        data = Vector.of(entries, lambda k: f"{place}[{row[k]}, {column[k]}]")
        return cls.from_entries(shape, row, column, data)

    @classmethod
    def from_entries(cls, shape: Any, row: Any, column: Any, data: Vector) -> "Matrix":
        """Build from triples. Entries at one position are added exactly."""
        row, column = np.asarray(row, dtype=np.int64), np.asarray(column, dtype=np.int64)
        position = row * shape[1] + column
        order = np.argsort(position, kind="stable")
        repeats = np.flatnonzero(np.diff(position[order]) == 0) + 1
        if len(repeats):
            sums: dict[int, Fraction] = {}
            for k in repeats[::-1].tolist():  # fold each repeat into the entry before it
                later = sums.pop(k) if k in sums else data[order[k]]
                sums[k - 1] = data[order[k - 1]] + later
            picks = order.copy()
            picks[list(sums)] = len(data) + np.arange(len(sums))
            data = Vector.join(data, Vector.of(list(sums.values()))).take(np.delete(picks, repeats))
            order = np.delete(order, repeats)
        else:
            data = data.take(order)
        if not (keep := data.signs != 0).all():
            order, data = order[keep], data.take(keep)
        counts = np.bincount(row[order], minlength=shape[0])
        return cls(shape, np.r_[0, np.cumsum(counts)], column[order], data)

    @classmethod
    def stack(cls, *parts: "Matrix") -> "Matrix":
        """The rows of several matrices of one width, in order."""
        filled = [part for part in parts if part.shape[0]] or [parts[0]]
        if len(filled) == 1:
            return filled[0]
        counts = np.concatenate([np.diff(part.indptr) for part in filled])
        return cls(
            (len(counts), parts[0].shape[1]),
            np.r_[0, np.cumsum(counts)],
            np.concatenate([part.indices for part in filled]),
            Vector.join(*(part.data for part in filled)),
        )

    def _rearranged(self, change: Any) -> "Matrix":
        """Apply a SciPy operation that moves entries but does no arithmetic on them."""
        tags = sp.csr_array((np.arange(len(self.data)) + 1, self.indices, self.indptr), self.shape)
        moved = change(tags).tocsr().sorted_indices()
        return Matrix(moved.shape, moved.indptr, moved.indices, self.data.take(moved.data - 1))

    def take_rows(self, rows: Any) -> "Matrix":
        return self._rearranged(lambda tags: tags[np.arange(self.shape[0])[rows]])

    def take(self, rows: np.ndarray, columns: np.ndarray) -> "Matrix":
        """Some rows of some columns; a column may be taken twice."""
        return self._rearranged(lambda tags: tags[rows][:, columns])

    @cached_property
    def T(self) -> "Matrix":
        return self._rearranged(lambda tags: tags.T)

    @cached_property
    def floats(self) -> sp.csr_array:
        return sp.csr_array((self.data.floats, self.indices, self.indptr), self.shape)

    @property
    def entry_rows(self) -> np.ndarray:
        """The row of each stored entry, as ``indices`` gives its column."""
        return np.repeat(np.arange(self.shape[0]), np.diff(self.indptr))

    @cached_property
    def heights(self) -> np.ndarray:
        """The number of entries in each column."""
        return np.bincount(self.indices, minlength=self.shape[1]).astype(np.int32)

    @cached_property
    def rows(self) -> tuple[Mapping[int, Fraction], ...]:
        """Each row as ``{column: Fraction}``; shared, so copy one before changing it."""
        columns, data, ends = self.indices.tolist(), list(self.data), self.indptr.tolist()
        return tuple(dict(zip(columns[a:b], data[a:b])) for a, b in zip(ends, ends[1:]))

    @property
    def columns(self) -> tuple[Mapping[int, Fraction], ...]:
        """Each column as ``{row: Fraction}``."""
        return self.T.rows

    def dense(self) -> list[list[Fraction]]:
        return list(self)

    def __iter__(self) -> Iterator[list[Fraction]]:
        return (self[i] for i in range(len(self)))

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        """``A[i]`` is a dense row, ``A[i, j]`` an entry."""
        if isinstance(index, tuple):
            return self.rows[index[0]].get(range(self.shape[1])[index[1]], Fraction(0))
        return [self.rows[index].get(j, Fraction(0)) for j in range(self.shape[1])]

    def __matmul__(self, x: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(sum((a * x[j] for j, a in row.items()), Fraction(0)) for row in self.rows)

    def __neg__(self) -> "Matrix":
        return Matrix(self.shape, self.indptr, self.indices, -self.data)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        dense = self.dense() if np.dtype(dtype or object) == "O" else self.floats.toarray()
        return np.array(dense, dtype=dtype or object).reshape(self.shape)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Matrix):
            return isinstance(other, list) and self.dense() == other
        return (
            self.shape == other.shape
            and np.array_equal(self.indptr, other.indptr)
            and np.array_equal(self.indices, other.indices)
            and self.data == other.data
        )

    def __repr__(self) -> str:
        if max(self.shape) > 12:
            return f"<{self.shape[0]} x {self.shape[1]} matrix with {len(self.data)} entries>"
        return "[" + ", ".join(f"[{', '.join(map(to_short_text, row))}]" for row in self) + "]"


def _cells(line: Any, width: int, place: str) -> Mapping[int, Any]:
    if isinstance(line, Mapping):
        for j in line:
            if not isinstance(j, int | np.integer) or not 0 <= j < width:
                raise InputError(f"{place} names column {brief(j)}, but c has {width} entries")
        return line
    if isinstance(line, str) or not np.iterable(line):
        raise InputError(f"{place} must be a row of numbers, not {brief(line)}")
    cells = dict(enumerate(unlabelled(line)))
    if len(cells) != width:
        raise InputError(f"{place} has {len(cells)} entries, but c has {width}")
    return cells
