import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from sweep_cases import die, pivots

import netlab as nl
from netlab.explore import sweep

GRID = {"seed": range(6), "rule": ["dantzig", "bland", "no such rule"]}
SPAWN = multiprocessing.get_context("spawn")


def test_records_follow_the_grid_and_a_failure_loses_nothing(capsys):
    records = sweep(pivots, GRID)
    assert [(r["seed"], r["rule"]) for r in records[:4]] == [(0, r) for r in GRID["rule"]] + [
        (1, "dantzig")
    ]
    assert {tuple(r) for r in records} == {("seed", "rule", "objective", "pivots", "x", "error")}
    assert [r["error"] is None for r in records] == [True, True, False] * 6
    assert records[2]["error"].startswith("InputError")
    assert "18/18" in capsys.readouterr().err


def test_workers_do_not_change_the_results():
    alone = sweep(pivots, GRID)
    for executor in ThreadPoolExecutor(3), ProcessPoolExecutor(2, SPAWN):
        with executor:
            assert sweep(pivots, GRID, executor) == alone


def test_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        assert sweep(pivots, GRID, client.get_executor()) == sweep(pivots, GRID)
        with pytest.raises(nl.InputError, match="get_executor"):
            sweep(pivots, GRID, client)


def test_a_dead_worker_keeps_what_was_done():
    with ProcessPoolExecutor(1, SPAWN) as executor:
        records = sweep(die, {"k": range(4)}, executor)
    assert [r["result"] for r in records[:2]] == [0, 1]
    assert "BrokenProcessPool" in records[2]["error"]


def test_an_interrupted_sweep_resumes(tmp_path):
    path, calls = tmp_path / "sweep.jsonl", []

    def counted(seed):
        calls.append(seed)
        if calls == [0, 1, 2, 3]:
            raise KeyboardInterrupt
        return pivots(seed, "bland")

    with pytest.raises(KeyboardInterrupt):
        sweep(counted, {"seed": range(5)}, checkpoint=path)
    path.write_bytes(path.read_bytes()[:-9])  # as after a crash in the middle of a write
    records = sweep(counted, {"seed": range(5)}, checkpoint=path)
    assert calls[4:] == [2, 3, 4]
    assert sweep(counted, {"seed": range(5)}, checkpoint=path) == records
    assert len(calls) == 7
    assert records == sweep(counted, {"seed": range(5)})


def test_a_checkpoint_tells_cases_and_files_apart(tmp_path):
    path = tmp_path / "sweep.jsonl"

    def apply(f):
        return f(3)

    grid = {"f": [lambda x: x + 1, lambda x: x + 2, lambda x: x * 2]}
    for _ in range(2):
        assert [r["result"] for r in sweep(apply, grid, checkpoint=path)] == [4, 5, 6]
    with pytest.raises(nl.InputError, match="is from a sweep of .*apply"):
        sweep(die, {"k": [0]}, checkpoint=path)
    path.write_text("my notes")
    with pytest.raises(nl.InputError, match="is no checkpoint"):
        sweep(apply, grid, checkpoint=path)
    assert path.read_text() == "my notes"


def test_cases_that_read_alike_keep_their_own_results(tmp_path):
    def adding(k):
        def add(x):
            return x + k

        return add

    def run(f, x):
        calls.append(f)
        return f(x) % 10

    calls, grid = [], {"f": [adding(1), adding(2)], "x": [10**5000]}
    for _ in range(2):
        records = sweep(run, grid, checkpoint=tmp_path / "a.jsonl", progress=False)
        assert ([record["result"] for record in records], len(calls)) == ([1, 2], 2)
