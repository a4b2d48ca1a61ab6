"""A sweep's checkpoint: a header, then one line of JSON for each finished case."""

import functools
import hashlib
import json
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import InputError, InputWarning, brief
from ..core.numbers import to_fraction, to_text
from .code import to_code


class Journal:
    """Results by case number; with no path, nothing. A line cut short by a crash is passed over."""

    def __init__(
        self, path: str | PathLike[str] | None, function: Callable[..., Any], cases: list[Any]
    ) -> None:
        self._done: dict[str, Any] = {}
        self._file = None
        if path is None:
            return
        if not isinstance(path, str | PathLike):
            raise InputError(f"checkpoint must be a file's path, not {brief(path)}")
        seen: Counter[str] = Counter()
        self._keys = []
        for key in map(_describe, cases):  # cases that read alike may still differ, so count them
            self._keys.append(f"{key} #{seen[key]}" if seen[key] else key)
            seen[key] += 1
        header = {"format": "netlab-sweep", "version": 1, "function": _describe(function)}
        try:
            saved = Path(path).read_bytes() if Path(path).exists() else b""
            if saved:
                self._load(path, saved.splitlines(), header)
            self._file = open(path, "a", encoding="utf-8", buffering=1)  # noqa: SIM115
        except OSError as error:
            raise InputError(f"cannot use the checkpoint {path}: {error.strerror}") from error
        if not saved.endswith(b"\n"):
            self._file.write("\n" if saved else json.dumps(header) + "\n")

    def _load(self, path: Any, lines: list[bytes], header: dict[str, Any]) -> None:
        entries = []
        for line in lines:
            try:
                entries.append(json.loads(line))
            except ValueError:
                entries.append(None)
        if entries[0] != header:
            ours = isinstance(entries[0], dict) and entries[0].get("format") == header["format"]
            what = (
                f"is from a sweep of {entries[0].get('function')}" if ours else "is no checkpoint"
            )
            raise InputError(f"{path} {what}; choose another file")
        for entry in entries[1:]:
            if isinstance(entry, dict) and entry.keys() == {"case", "result"}:
                with suppress(KeyError, TypeError, ValueError):
                    self._done[entry["case"]] = dict(_decode(entry["result"]))

    def find(self, k: int) -> dict[str, Any] | None:
        return self._done.get(self._keys[k]) if self._done else None

    def add(self, k: int, outcome: dict[str, Any]) -> None:
        if self._file is not None:
            try:
                line = json.dumps({"case": self._keys[k], "result": _encode(outcome)})
            except (TypeError, ValueError) as error:
                warnings.warn(f"a case is not checkpointed: {error}", InputWarning, stacklevel=3)
            else:
                self._file.write(line + "\n")

    def close(self) -> None:
        if self._file is not None:
            self._file.close()


def _describe(value: Any) -> str:
    """Text that tells one argument from another, and is the same in the next run."""
    if isinstance(value, dict):
        return "{" + ", ".join(sorted(f"{k}={_describe(v)}" for k, v in value.items())) + "}"
    if isinstance(value, list | tuple | np.ndarray):
        return "[" + ", ".join(map(_describe, value)) + "]"
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return to_text(value)
    if isinstance(value, functools.partial):
        return _describe([value.func, value.args, value.keywords])
    if callable(value):
        name = getattr(value, "__qualname__", type(value).__qualname__)
        if name.endswith("<lambda>"):  # lambdas share a name, so tell them apart by their contents
            code, cells = value.__code__, [cell.cell_contents for cell in value.__closure__ or ()]
            plain = [c for c in (*code.co_consts, *cells) if isinstance(c, int | float | str)]
            contents = repr((code.co_code, code.co_names, plain, value.__defaults__))
            name += hashlib.sha256(contents.encode()).hexdigest()[:8]
        return name
    if hasattr(value, "to_lp"):
        return hashlib.sha256(to_code(value).encode()).hexdigest()
    return repr(value.item() if isinstance(value, np.generic) else value)


def _encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, Fraction):
        return {"fraction": to_text(value)}
    if isinstance(value, list):
        return [_encode(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": _encode(list(value))}
    if isinstance(value, dict):
        return {"dict": [_encode(list(pair)) for pair in value.items()]}
    if isinstance(value, np.ndarray):
        return {"array": _encode(value.tolist())}
    raise TypeError(f"its result holds a {type(value).__name__}, and only plain data can be saved")


def _decode(value: Any) -> Any:
    if isinstance(value, dict):
        ((kind, contents),) = value.items()
        makers: Any = {"fraction": to_fraction, "tuple": tuple, "dict": dict, "array": np.array}
        return makers[kind](_decode(contents))
    return [_decode(item) for item in value] if isinstance(value, list) else value
