import math

import pytest

from netlab.engine import network, warmup


@pytest.fixture(autouse=True, scope="session")
def time_is_free():
    """So "auto" chooses the same method whatever the compile cache holds, on any machine."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(warmup, "COMPILING", dict.fromkeys(warmup.COMPILING, 0.0))
        patch.setattr(network, "_TRIAL", math.inf)
        yield


@pytest.fixture(autouse=True)
def nothing_is_loaded(monkeypatch):
    """And whatever test ran before."""
    monkeypatch.setattr(warmup, "loaded", set())
