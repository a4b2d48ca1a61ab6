"""What a table's columns mean, and their values by node or arc and by commodity."""

import math
import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..core.errors import InputError, brief
from ..core.vector import Vector
from .numerals import parse
from .table import Table, key, plain_number, unescaped

Synonyms = Mapping[str, Sequence[str]]


def _ends(words: str) -> list[str]:
    return [word + suffix for suffix in ("", "node", "id", "nodeid") for word in words.split()]


_COMMODITY = ["commodity", "product", "good"]
ARC_COLUMNS: Synonyms = {
    "tail": _ends("tail from source origin start src init u i"),
    "head": _ends("head to target destination end dest dst sink term v j"),
    "key": ["key"],
    "commodity": _COMMODITY,
    "weight": ["weight", "cost", "unitcost", "costperunit", "costs", "price"],
    "capacity": ["capacity", "cap", "upper", "upperbound", "ub", "max", "maximum", "maxflow"],
    "lower": ["lower", "lowerbound", "lb", "low", "min", "minimum", "minflow"],
    "gain": ["gain", "multiplier", "efficiency"],
    "expansion": ["expansion"],
}
NODE_COLUMNS: Synonyms = {
    "node": ["node", "id", "name", "label", "nodeid", "nodename", "vertex", "city", "location"],
    "commodity": _COMMODITY,
    "demand": ["demand", "netdemand"],
    "supply": ["supply", "netsupply"],
    "available": ["available"],
    "capacity": ["capacity", "cap"],
    "expansion": ["expansion"],
    "source": ["source"],
    "x": ["x", "lon", "longitude"],
    "y": ["y", "lat", "latitude"],
}
ARC_HEADER = {name: ARC_COLUMNS[name] for name in ("tail", "head")}
NODE_HEADER = {"node": NODE_COLUMNS["node"]}

_TEXTUAL = ("tail", "head", "key", "node", "commodity", "source")
_LAYERED = ("weight", "lower", "gain", "demand", "supply", "available")


def _meaning(heading: str, synonyms: Synonyms) -> tuple[str, str, str] | None:
    """A heading's attribute, and the mark and the words after it: "cost (EUR)", "cost:oil"."""
    names = {word: name for name, words in synonyms.items() for word in words}
    if key(heading) in names and not re.search(r":\s*\S", heading):
        return names[key(heading)], "", ""
    for cut in reversed(list(re.finditer(r"\s*[:(\[]|[\s_]+", heading[:100]))):
        if (word := key(heading[: cut.start()])) in names:
            mark, rest = cut[0].strip() or "_", heading[cut.end() :]
            return names[word], mark, (rest.rstrip(")]") if mark in "([" else rest).strip()
    return None


def commodity_headings(nodes: Table) -> set[str]:
    """The commodities that a node table shows by having, say, demand_oil beside demand_gas."""
    meanings = filter(None, (_meaning(heading, NODE_COLUMNS) for heading in nodes.headings))
    suffixes = {rest.casefold() for name, _, rest in meanings if rest and name in _LAYERED}
    return suffixes if len(suffixes) > 1 else set()


class Sheet:
    """A table whose columns are known. Rows are about ``items``: nodes, or arcs."""

    def __init__(self, table: Table, synonyms: Synonyms, commodities: Collection[str]) -> None:
        self.table, self.synonyms, self.mark = table, synonyms, ""
        self.found: dict[str, dict[str, int]] = {}
        """By attribute, then by commodity ("" for all): the column."""
        self.used: set[str] = {"commodity"}
        unknown = []
        for k, heading in enumerate(table.headings):
            name, mark, rest = _meaning(heading, synonyms) or ("", "_", "")
            layered = mark == ":" or rest.casefold() in commodities
            if not layered and (mark == "_" or (mark and name in _TEXTUAL)):
                unknown.append(k)
            elif layered and name not in _LAYERED:
                raise InputError(f"{table.name}: column {brief(heading)} cannot be by commodity")
            elif (other := self.found.setdefault(name, {}).setdefault(rest * layered, k)) != k:
                unknown.append(self._one_of(name, other, k))
        table.ignore(unknown, f"netlab knows {', '.join(synonyms)} and their synonyms")
        self.row_commodities = [""] * len(table.lines)
        if "commodity" in self:
            self.row_commodities = self.texts("commodity", required=False)

    def _one_of(self, name: str, first: int, second: int) -> int:
        """Of a node's id and name the former counts; any other two synonyms are a conflict."""
        headings = [self.table.headings[k] for k in (first, second)]
        if name != "node" or key(headings[0]) == key(headings[1]):
            raise InputError(
                f"{self.table.name}: columns {brief(headings[0])} and {brief(headings[1])} both"
                f" mean {name}; remove or rename one"
            )
        ranked = sorted((first, second), key=lambda k: _rank(self.table.headings[k]))
        self.found[name][""] = ranked[0]
        return ranked[1]

    def __contains__(self, name: str) -> bool:
        return name in self.found

    def line(self, row: int) -> str:
        return f"{self.table.name}: line {self.table.lines[row]}"

    def numeric(self) -> list[tuple[Table, int]]:
        names = [name for name in self.found if name not in _TEXTUAL]
        return [(self.table, k) for name in names for k in self.found[name].values()]

    def commodities(self) -> list[str]:
        headed = sorted((k, good) for found in self.found.values() for good, k in found.items())
        return [good for good in (*(good for _, good in headed), *self.row_commodities) if good]

    def texts(self, name: str, required: bool = True) -> list[str]:
        if name not in self:
            raise InputError(f"{self.table.name}: there is no column {name}")
        self.used.add(name)
        cells = self.table.columns[column := self.found[name][""]]
        if required and "" in cells:
            raise InputError(f"{self.table.place(cells.index(''), column)} is empty")
        return [unescaped(cell) if cell[:1] == "'" else cell for cell in cells]

    def assign(self, items: np.ndarray, count: int, noun: str) -> None:
        """Say which of ``count`` nodes or arcs each row is about."""
        self.items, self.count = items, count
        if np.bincount(items).max(initial=0) > 1:
            rows: dict[tuple[int, str], int] = {}
            for row, about in enumerate(zip(items.tolist(), self.row_commodities)):
                if rows.setdefault(about, row) != row:
                    line = self.table.lines[rows[about]]
                    raise InputError(f"{self.line(row)} repeats the {noun} of line {line}")

    def _layers(self, goods: Mapping[str, int]) -> np.ndarray:
        """Each row's commodity, or -1 for all."""
        return np.array([goods.get(good, -1) for good in self.row_commodities], dtype=np.int64)

    def covered(self, goods: Mapping[str, int]) -> np.ndarray:
        """By commodity and item: whether some row speaks of it."""
        mask = np.zeros((max(goods.values(), default=0) + 2, self.count), dtype=bool)
        mask[self._layers(goods), self.items] = True
        return mask[:-1] | mask[-1]

    def values(
        self, name: str, default: float, goods: Mapping[str, int] | None = None, allow: float = 0
    ) -> tuple[Vector, np.ndarray]:
        """An attribute through each commodity in turn, and the mask of the entries given.

        Without ``goods`` it is shared by all commodities, so the rows of one item must agree.
        """
        self.used.add(name)
        layers = max((goods or {}).values(), default=0) + 1
        picks = np.zeros((layers + 1, self.count), dtype=np.int64)  # the last row is for all
        pool = Vector.full(1, default)
        for good, column in self.found.get(name, {}).items():
            rows, values = self._numbers(column, -math.inf if name == "lower" else allow or default)
            layer = goods[good] if good and goods else self._layers(goods or {})[rows]
            at = layer, self.items[rows]
            picks[at] = len(pool) + np.arange(len(rows))
            pool = Vector.join(pool, values)
            for k in np.flatnonzero(~pool.take(picks[at]).equal(values))[:1]:
                raise InputError(
                    f"{self.table.place(rows[k], column)} differs in a later row, but it is one"
                    " number, which all commodities share"
                )
        chosen = np.where(picks[:-1], picks[:-1], picks[-1]).ravel()
        return pool.take(chosen), chosen > 0

    def _numbers(self, column: int, allow: float) -> tuple[np.ndarray, Vector]:
        cells, mark = self.table.columns[column], self.mark or self.table.usual_mark
        rows = np.flatnonzero(np.fromiter(map(bool, cells), bool, len(cells)))
        plain = {cell: plain_number(cell, mark) for cell in set(cells)}
        words = [plain[cell] for cell in cells if cell]
        allow = allow if math.isinf(allow) else 0
        return rows, parse(words, lambda k: self.table.place(rows[k], column), allow)

    def report_unused(self, kind: str) -> None:
        unused = [k for name in self.found.keys() - self.used for k in self.found[name].values()]
        self.table.ignore(sorted(unused), f"a {kind} problem has no use for that here")


def _rank(heading: str) -> tuple[bool, int]:
    word = key(heading)
    return word not in ("node", "nodeid"), NODE_COLUMNS["node"].index(word)
