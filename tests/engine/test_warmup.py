"""The default method answers by HiGHS until compiling pays, and remembers across processes."""

import math
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import netlab as nl
from benchmarks import workloads
from netlab.core.clock import Clock
from netlab.engine import warmup
from netlab.engine.jit import KernelClock, kernel


@pytest.fixture
def new_process(tmp_path, monkeypatch):
    """An empty cache, and a function that forgets all that is not in it."""
    monkeypatch.setattr(warmup, "COMPILING", {"pure": 7.0, "bordered": 20.0})
    monkeypatch.setattr(warmup, "_account", lambda kernels: tmp_path / kernels)
    monkeypatch.setattr(warmup, "_spent", {})
    return warmup._spent.clear


@pytest.fixture(scope="module")
def lp():
    return nl.LinearProgram(**workloads.pure(1024))


def test_a_first_process_answers_without_numba(tmp_path):
    script = (
        "import sys, netlab as nl; from benchmarks import workloads as w\n"
        "for arrays in w.gains(2048), w.pure(1024), w.side(1024):\n"
        "    assert nl.linprog(**arrays).solution.method == 'highs'\n"
        "assert nl.solve(w.synthesis(1024)).method == 'highs' and 'numba' not in sys.modules"
    )
    environment, root = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, Path(__file__).parents[2]
    subprocess.run([sys.executable, "-c", script], env=environment, cwd=root, check=True)
    assert [float(file.read_text().split()[1]) > 0 for file in tmp_path.iterdir()] == [True] * 2


def test_time_in_highs_adds_up_until_the_kernels_take_over(new_process, lp):
    assert nl.solve(lp, exact=False).method == "highs"
    once = warmup._balance("pure")
    new_process()
    assert nl.solve(lp, exact=False).method == "highs" and warmup._balance("pure") > once > 0
    warmup._record("pure", 7.0)
    new_process()
    assert nl.solve(lp, exact=False, time_limit=10).method == "highs"
    assert nl.solve(lp, exact=False).method == "network"
    assert nl.solve(lp, exact=False, time_limit=10).method == "network"
    assert not warmup.is_due("bordered", lp, Clock())


def test_a_large_problem_is_worth_compiling_for(new_process):
    assert warmup.is_due("pure", nl.LinearProgram(**workloads.pure(32768)), Clock())


def test_an_account_holds_only_for_the_kernels_in_the_cache(new_process, lp, tmp_path):
    def due():
        new_process()
        return warmup.is_due("pure", lp, Clock())

    warmup.compiled("pure")
    assert not due()
    (tmp_path / "kernel.nbi").touch()
    assert due()
    for text in b"", b"\xff\x00", b"other-kernels inf", f"{warmup._stamp('pure')} nan".encode():
        (tmp_path / "pure").write_bytes(text)
        assert not due()
    nl.solve(lp, "network", exact=False)
    assert due() and warmup._balance("pure") == math.inf


def test_a_swallowed_ctrl_c_still_ends_the_compiling(request):
    former = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, former))

    @kernel
    def fresh(x):
        return x + 1

    fresh._cache.disable()
    with pytest.raises(KeyboardInterrupt), KernelClock(Clock(), math.inf):
        with suppress(KeyboardInterrupt):  # as Python does in a callback from LLVM
            signal.raise_signal(signal.SIGINT)
        fresh(1)
    assert not fresh.signatures and signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_small_network_gets_the_kernels_once_they_are_loaded():
    small, large = (nl.LinearProgram(**workloads.pure(nodes)) for nodes in (300, 1024))
    methods = [nl.solve(lp).method for lp in (small, large, small)]
    assert methods == ["highs", "network", "network"]
