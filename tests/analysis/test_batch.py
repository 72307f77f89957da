"""Many drives: in turn, on local cores and on a Dask cluster."""

import os
from dataclasses import replace

import pytest

from driver_vitals.analysis import batch
from driver_vitals.analysis.drive import Job
from support.recordings import analyze, beat_times_s, rows_of, write_drive, write_table


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drives")
    (folder / "spoilt.csv").write_text("time_s,signal\n0,1\n0.001,oops\n")
    return [
        write_drive(folder / "monday/seat.csv", 60, collapse_s=40),
        folder / "spoilt.csv",
        write_drive(folder / "tuesday/seat.csv", seed=1),
        write_table(folder / "holter.csv", time_s=beat_times_s(200)),
    ]


def results(inputs, out, *flags):
    assert analyze(*inputs, "--cuff", "120/80", *flags, out=out) == 2
    return {path.relative_to(out): path.read_bytes() for path in out.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def serial(inputs, tmp_path_factory):
    return results(inputs, tmp_path_factory.mktemp("serial"), "--jobs", "1")


def test_one_bad_file_does_not_end_the_batch(inputs, tmp_path, capsys):
    results(inputs, tmp_path, "--jobs", "1", "--no-report")
    rows = rows_of(tmp_path / "summary.csv")
    assert [(row["folder"], row["status"], row["dangers"]) for row in rows] == [
        ("seat", "ok", "1"),
        ("", "failed", ""),
        ("seat-2", "ok", "0"),
        ("holter", "ok", "0"),
    ]
    [message] = capsys.readouterr().err.splitlines()
    assert "spoilt.csv: line 3" in message
    assert rows[1]["error"] in message


def test_local_cores_give_the_serial_result(inputs, serial, tmp_path):
    assert results(inputs, tmp_path, "--jobs", "2") == serial


def test_a_dask_cluster_of_two_workers_gives_the_serial_result(inputs, serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    ) as cluster:
        found = results(inputs, tmp_path / "out", "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == len(inputs)
    assert found == serial


def test_an_address_that_is_no_schedulers_is_refused(inputs, tmp_path, capsys):
    pytest.importorskip("distributed")
    assert analyze(inputs[0], "--scheduler", "tcp://127.0.0.1:port", out=tmp_path) == 2
    assert "--scheduler tcp://127.0.0.1:port: " in capsys.readouterr().err


class Fatal:
    """Ends the process that unpickles it, as a lack of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_worker_that_dies_costs_only_its_own_drive(inputs, tmp_path):
    good = Job(inputs[-1], tmp_path / "good", report=False)
    finished = dict(batch.run_on_cores([replace(good, events=Fatal()), good], 1))
    assert "died" in finished[0].error
    assert finished[1].summary["beats"] > 200
