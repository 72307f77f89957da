"""Results replace only our own files, and only once all the new ones are whole."""

import errno
import os

import pytest

from driver_vitals.analysis.folders import RESULT_FILES
from driver_vitals.analysis.report import Page
from driver_vitals.cli import main
from driver_vitals.core.errors import InputError
from driver_vitals.core.results import LIST_FILE, staged_results
from support.recordings import analyze, beat_times_s, write_table


@pytest.fixture
def holter(tmp_path):
    return write_table(tmp_path / "holter.csv", time_s=beat_times_s(20))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", RESULT_FILES)
def test_a_users_file_where_results_go_is_kept_and_named(holter, tmp_path, name, capsys):
    (folder := tmp_path / "out/holter").mkdir(parents=True)
    (folder / name).write_text("mine")
    for _ in range(2):
        assert analyze(holter, "--no-report") == 0
    assert contents(folder) == {name: b"mine"}
    assert sorted(os.listdir(tmp_path / "out")) == [LIST_FILE, "holter", "holter-2", "summary.csv"]
    assert f"{name} is yours; the results are in holter-2" in capsys.readouterr().err


def test_a_users_summary_table_is_kept(holter, tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    assert analyze(holter, "--no-report", out=tmp_path) == 0
    assert (tmp_path / "summary.csv").read_text() == "mine"
    assert (tmp_path / "summary-2.csv").read_text().startswith("folder,status,")


@pytest.mark.parametrize("listed", [True, False])
def test_a_result_that_the_user_corrected_is_the_users(holter, tmp_path, listed):
    analyze(holter, "--no-report")
    beats = tmp_path / "out/holter/beats.csv"
    beats.write_text(corrected := beats.read_text() + "19.9\n")
    if not listed:
        beats.with_name(LIST_FILE).unlink()
        os.utime(beats, (beats.stat().st_mtime + 60,) * 2)
    analyze(holter, "--no-report")
    assert beats.read_text() == corrected


def test_results_from_before_there_were_lists_are_replaced(holter, tmp_path):
    analyze(holter)
    for path in tmp_path.rglob(LIST_FILE):
        path.unlink()
    analyze(holter, "--no-report")
    assert sorted(os.listdir(tmp_path / "out")) == [LIST_FILE, "holter", "summary.csv"]
    assert not (tmp_path / "out/holter/report.html").exists()


def test_a_rerun_with_no_room_for_its_page_changes_nothing(holter, tmp_path, monkeypatch, capsys):
    def full(page, path):
        raise OSError(errno.ENOSPC, "No space left on device")

    analyze(holter)
    before = contents(tmp_path / "out/holter")
    write_table(holter, time_s=beat_times_s(30))
    monkeypatch.setattr(Page, "write", full)
    assert analyze(holter) == 2
    assert contents(tmp_path / "out/holter") == before
    assert "No space left on device; earlier ones are kept" in capsys.readouterr().err


def test_a_command_with_fixed_names_refuses_before_its_work(tmp_path, capsys):
    (tmp_path / "sensitivity.csv").write_text("mine")
    assert main(["sensitivity", "--out", str(tmp_path)]) == 2
    assert "sensitivity.csv: driver-vitals did not write this file" in capsys.readouterr().err


def test_a_link_is_never_followed_or_replaced(tmp_path):
    with staged_results(tmp_path) as stage:
        (stage / "a.csv").write_text("ours")
    (tmp_path / "a.csv").rename(tmp_path / "kept.csv")
    (tmp_path / "a.csv").symlink_to("kept.csv")
    with pytest.raises(InputError, match="not replaced"), staged_results(tmp_path, ["a.csv"]):
        pass


def test_files_stay_ours_after_a_crash_between_two_moves(tmp_path, monkeypatch):
    def write(text):
        with staged_results(tmp_path, ["a", "b"]) as stage:
            (stage / "a").write_text(text)
            (stage / "b").write_text(text)

    def crash_at_b(source, target, replace=os.replace):
        if os.path.basename(target) == "b":
            raise KeyboardInterrupt
        replace(source, target)

    write("first")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("pathlib.Path.replace", crash_at_b)
        write("second")
    write("third")
    assert [(tmp_path / name).read_text() for name in "ab"] == ["third", "third"]
