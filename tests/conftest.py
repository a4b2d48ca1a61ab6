import pytest

from netlab.engine import warmup


@pytest.fixture(autouse=True, scope="session")
def compiling_is_free():
    """So "auto" chooses the same method whatever the compile cache holds."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(warmup, "COMPILING", dict.fromkeys(warmup.COMPILING, 0.0))
        yield


@pytest.fixture(autouse=True)
def nothing_is_loaded(monkeypatch):
    """And whatever test ran before."""
    monkeypatch.setattr(warmup, "loaded", set())
