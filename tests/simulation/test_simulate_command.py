"""`driver-vitals simulate` and `sensitivity`, as users run them."""

import csv
import signal
import subprocess
import sys

import numpy as np
import pytest

from driver_vitals.cli import main
from driver_vitals.core.results import LIST_FILE
from driver_vitals.simulation.driver import DriverSettings, VirtualDriver


def simulate(out, flags):
    return main(["simulate", "--out", str(out), *flags.split()])


def read(path):
    return np.genfromtxt(path, delimiter=",", names=True, deletechars="")


def test_a_collapse_is_written_with_its_truth(tmp_path):
    flags = "--scenario ventricular_fibrillation --duration 12.5 --onset 8 --seed 3"
    assert simulate(tmp_path, flags) == 0
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == [
        "beats.csv",
        "controls.csv",
        "seat.csv",
    ]
    seat, beats = read(tmp_path / "seat.csv"), read(tmp_path / "beats.csv")
    assert seat.dtype.names == ("time_s", "left", "right", "lumbar")
    np.testing.assert_allclose(seat["time_s"], np.arange(12_500) / 1000)
    settings = DriverSettings("ventricular_fibrillation", seed=3, onset_s=8, model="arterial")
    expected = VirtualDriver(settings).advance(12.5).seat.samples
    np.testing.assert_allclose(seat["lumbar"], expected[:, 2], rtol=1e-5)
    assert beats.dtype.names[:4] == ("time_s", "interval_s", "sbp_mmhg", "dbp_mmhg")
    np.testing.assert_allclose(np.diff(beats["time_s"]), beats["interval_s"][1:])
    assert 6.5 < beats["time_s"][-1] < 8


def test_an_unplugged_sensor_leaves_empty_cells_while_the_heart_beats_on(tmp_path):
    assert simulate(tmp_path, "--scenario sensor_unplugged --duration 5 --onset 2") == 0
    assert (tmp_path / "seat.csv").read_text().endswith("\n4.999,,,\n")
    assert read(tmp_path / "beats.csv")["time_s"][-1] > 3.5


def test_pressure_and_flow_are_read_at_any_artery(tmp_path):
    flags = "--duration 5 --artery 1:0 --artery right_radial:1 --artery left_femoral"
    assert simulate(tmp_path, flags) == 0
    waves, beats = read(tmp_path / "waves.csv"), read(tmp_path / "beats.csv")
    np.testing.assert_array_equal(waves["right_radial_at_1_mmhg"], waves["radial_mmhg"])
    beat = waves[(waves["time_s"] >= beats["time_s"][0]) & (waves["time_s"] < beats["time_s"][1])]
    ejected_ml = beat["ascending_aorta_at_0_ml_s"].sum() / 1000
    assert ejected_ml == pytest.approx(beats["stroke_volume_ml"][0], rel=0.005)
    assert beat["left_femoral_mmhg"].argmax() > beat["ascending_aorta_at_0_mmhg"].argmax() + 50


def test_the_controls_and_the_worn_sensors_are_written(tmp_path):
    flags = "--scenario ventricular_fibrillation --duration 20 --onset 6 --model heart --rate 250"
    assert simulate(tmp_path, f"{flags} --ecg --ppg --strap") == 0
    seat, controls, strap = (read(tmp_path / f"{x}.csv") for x in ("seat", "controls", "strap"))
    assert seat.dtype.names[4:] == ("ecg", "pleth")
    np.testing.assert_allclose(controls["time_s"], np.arange(400) / 20)
    assert np.ptp(controls["steering_deg"][:200]) > 1 > np.ptp(controls["steering_deg"][300:])
    assert set(strap["time_s"]) == set(range(1, 20)) and strap["contact"].all()
    assert np.nanmedian(strap["rr_s"][:6]) == pytest.approx(1.03, abs=0.1)
    assert simulate(tmp_path, flags) == 0
    assert not (tmp_path / "strap.csv").exists()


def test_a_users_file_is_kept_and_an_unlisted_drive_is_replaced(tmp_path, capsys):
    flags = "--duration 2 --model heart"
    assert simulate(tmp_path, flags) == 0
    (tmp_path / LIST_FILE).unlink()
    (tmp_path / "controls.csv").write_text("mine")
    assert simulate(tmp_path, flags) == 2
    assert "controls.csv" in capsys.readouterr().err
    assert (tmp_path / "controls.csv").read_text() == "mine"
    (tmp_path / "controls.csv").unlink()
    assert simulate(tmp_path, flags) == 0


def test_a_drive_that_ends_before_its_event_says_so(tmp_path, capsys):
    assert simulate(tmp_path, "--scenario acute_heart_failure --duration 1 --model heart") == 0
    assert "ends before its first event at 40 s" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--scenario stroke", "neither a file nor"),
        ("--duration 0", "--duration must be"),
        ("--duration nan", "--duration must be"),
        ("--duration 1e9", "--duration must be"),
        ("--onset -1", "--onset must be"),
        ("--seed -1", "seed must be at least 0"),
        ("--rate 50", "rate_hz must be at least 100"),
        ("--artery right_radiall", "did you mean 'right_radial'"),
        ("--artery 8:2", "the position must be"),
        ("--artery 8 --model heart", "only with the arterial model"),
        ("--road absent.csv", "absent.csv"),
    ],
)
def test_bad_flags_give_one_message_and_no_files(tmp_path, capsys, flags, cause):
    assert simulate(tmp_path / "out", flags) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert not (tmp_path / "out").exists()


def test_a_drive_that_diverges_on_the_way_leaves_the_earlier_files(tmp_path, capsys, write):
    soft = write(
        "vessels: {stiffness_factor: 0.3}\nstroke: {volume_ml: 20, ejection_s: 0.1}", "soft.yaml"
    )
    flood = write("events: [{kind: acute_heart_failure, at_s: 15, stroke_volume_ml: 200}]")
    out = tmp_path / "out"
    assert simulate(out, f"--driver {soft} --duration 1") == 0
    earlier = {path: path.read_bytes() for path in out.iterdir()}
    assert simulate(out, f"--driver {soft} --scenario {flood}") == 2
    message = capsys.readouterr().err
    assert "diverged in artery" in message and " at 15." in message
    assert {path: path.read_bytes() for path in out.iterdir()} == earlier


def test_the_port_speaks_until_it_is_ended_and_then_vanishes(tmp_path):
    link = tmp_path / "seat"
    flags = ["--model", "heart", "--duration", "600", "--protocol", "text", "--port", str(link)]
    command = [sys.executable, "-m", "driver_vitals", "simulate", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "speaking" in process.stdout.readline()
            with link.open() as port:
                first = [float(value) for value in port.readline().split(",")]
        finally:
            process.send_signal(signal.SIGTERM)
    expected = VirtualDriver(DriverSettings(model="heart")).advance(1).seat.samples[0]
    np.testing.assert_allclose(first, expected, rtol=1e-6)
    assert not link.is_symlink()


def test_the_port_replaces_no_link_to_an_absent_device(tmp_path):
    (tmp_path / "seat").symlink_to(tmp_path / "ttyUSB0")
    assert main(["simulate", "--model", "heart", "--port", str(tmp_path / "seat")]) == 2
    assert (tmp_path / "seat").readlink().name == "ttyUSB0"


def test_the_port_replaces_no_file(tmp_path, capsys):
    (tmp_path / "seat").write_text("mine")
    assert main(["simulate", "--model", "heart", "--port", str(tmp_path / "seat")]) == 2
    assert "cannot make a port" in capsys.readouterr().err
    assert (tmp_path / "seat").read_text() == "mine"


def study(out, flags):
    status = main(["sensitivity", "--out", str(out), "--duration", "20", *flags.split()])
    if status:
        return status
    with (out / "sensitivity.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_sensitivity_study_puts_the_strongest_parameter_first_and_plots(tmp_path):
    rows = study(tmp_path, "--parameter k2 --parameter k1")
    assert [(row["parameter"], row["percent"], row["value"]) for row in rows[:2]] == [
        ("k1", "-10", "0.018"),
        ("k1", "10", "0.022"),
    ]
    assert abs(float(rows[3]["change_interval_s"])) < 0.01 < float(rows[1]["change_interval_s"])
    assert (tmp_path / "sensitivity.png").read_bytes().startswith(b"\x89PNG")


def test_a_run_that_fails_is_noted_and_the_study_goes_on(tmp_path):
    softer, stiffer = study(tmp_path, "--parameter stiffness_factor --percent 90")
    assert "diverged in artery" in softer["problem"] and not softer["sbp_mmhg"]
    assert float(stiffer["change_sbp_mmhg"]) > 5


def test_a_misspelt_parameter_is_refused(tmp_path, capsys):
    assert study(tmp_path, "--parameter t0") == 2
    assert "did you mean 't0_s'" in capsys.readouterr().err
