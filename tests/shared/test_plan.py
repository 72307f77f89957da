import re
from pathlib import Path

import pytest

from driver_vitals.cli import main
from driver_vitals.core.errors import InputError
from driver_vitals.ros.startup.bag_play import bag_play_command
from driver_vitals.ros.startup.processes import invocation
from driver_vitals.wiring.inclusion import Origins, own_arguments
from driver_vitals.wiring.nodes import MONITOR_NODES
from driver_vitals.wiring.parameter_files import read_parameter_file
from driver_vitals.wiring.plan import OPTIONS, default_texts, make_plan

ROOT = Path(__file__).parents[2]
URL = "https://help.invalid/s3cret"
VEHICLE_FILE = """
/**:
  ros__parameters: {driver: sato}
/driver_vitals/responder:
  ros__parameters: {adapter: can, actuate: true}
driver_vitals:
  seat_sensor:
    ros__parameters: {baud: 230400}
"""


@pytest.fixture
def plan(tmp_path):
    def make(mode, text=None, **options):
        if text is not None:
            (tmp_path / "mine.yaml").write_text(text)
            options["params_file"] = str(tmp_path / "mine.yaml")
        return make_plan(mode, options, tmp_path)

    return make


def test_a_vehicle_only_observes_until_asked(plan):
    nodes = plan("vehicle", adapter="can", dashboard="false").nodes
    assert set(nodes) == {"seat_sensor", "controls_monitor", *MONITOR_NODES}
    assert nodes["responder"]["actuate"] is False
    assert plan("vehicle", adapter="can", actuate="true").nodes["responder"]["actuate"] is True


def test_arguments_win_over_the_users_file_and_that_over_the_shipped_one(plan):
    nodes = plan("vehicle", VEHICLE_FILE, actuate="false", cuff="130/85").nodes
    assert (nodes["responder"]["adapter"], nodes["responder"]["actuate"]) == ("can", False)
    assert (nodes["seat_sensor"]["baud"], nodes["seat_sensor"]["rate_hz"]) == (230400, 0)
    assert nodes["risk_inference"]["driver"] == "sato"
    assert nodes["blood_pressure_estimator"]["cuff_diastolic_mmhg"] == 85


def test_a_replay_with_the_vehicles_file_neither_brakes_nor_touches_its_state(plan, tmp_path):
    responder = plan("replay", VEHICLE_FILE, path="drive").nodes["responder"]
    assert (responder["adapter"], responder["actuate"]) == ("none", False)
    assert responder["state_directory"] == str(tmp_path)


def test_a_fast_replay_never_shortens_a_real_vehicles_warning(plan):
    nodes = plan("replay", path="drive", speed="20", adapter="can", actuate="true").nodes
    assert nodes["responder"]["time_scale"] == 1


def test_a_simulation_keeps_one_pace_and_waits_for_every_node(plan):
    nodes = plan("simulation", speed="4", record="bag").nodes
    assert nodes["responder"]["time_scale"] == nodes["simulated_vehicle"]["time_scale"] == 4
    assert {*nodes["virtual_driver"]["wait_for"].split(","), "virtual_driver"} == set(nodes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: [", "not valid YAML"),
        ("responder: {ros__parameters: {mute_s: 9}}\nresponder: {}", "duplicate key"),
        ("warning_s: 5", "ros__parameters"),
        ("/other/responder: {ros__parameters: {warning_s: 5}}", "no section names a node"),
        ("responder: {ros__parameters: {warning_s: }}", "warning_s"),
    ],
)
def test_a_bad_parameter_file_is_named(plan, text, cause):
    with pytest.raises(InputError, match=f"mine.yaml.*{cause}"):
        plan("vehicle", text)


@pytest.mark.parametrize(("name", "text"), [("actuate", "maybe"), ("namespace", "a b")])
def test_a_bad_argument_is_named(plan, name, text):
    with pytest.raises(InputError, match=name):
        plan("vehicle", **{name: text})


def test_a_flag_of_the_other_source_is_refused(capsys):
    assert main(["run", "--port", "none", "--speed", "2"]) == 2
    assert "--speed goes with --replay" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "sensors"),
    [
        ({}, ["seat_sensor"]),
        ({"audio": "USB"}, ["sound_card"]),
        ({"strap": "any"}, ["chest_strap"]),
        ({"strap": "any", "imu": "/imu"}, ["chest_strap", "accelerometer"]),
    ],
)
def test_the_options_choose_the_sensors(plan, options, sensors):
    made = plan("vehicle", **options)
    assert [name for name, values in made.nodes.items() if values.get("wait_for")] == sensors
    assert not made.ends


def test_a_seat_has_one_sensor(plan):
    with pytest.raises(InputError, match="port and audio"):
        plan("vehicle", port="/dev/seat", audio="USB")


def test_one_process_leaves_out_what_must_outlive_or_could_stall_it(plan):
    processes = plan("vehicle", one_process="true", notify=URL, record="bag").processes
    assert set(processes) == {"monitor", "responder", "recorder", "notifier"}


@pytest.mark.parametrize("mode", ["replay", "simulation"])
def test_a_replay_or_a_simulation_calls_nobody_unless_asked(plan, tmp_path, monkeypatch, mode):
    vehicles = f"notifier: {{ros__parameters: {{url: '{URL}', drill: true}}}}"
    assert "notifier" in plan("vehicle", vehicles).nodes
    assert "notifier" not in plan(mode, vehicles).nodes
    monkeypatch.setenv("DRIVER_VITALS_NOTIFIER_URL", URL)
    assert "notifier" not in plan(mode).nodes and plan(mode).notes
    assert plan(mode, drill="true").nodes["notifier"]["outbox_directory"].startswith(str(tmp_path))


def test_secrets_reach_a_node_through_its_environment_alone(plan, tmp_path):
    made = plan("vehicle", "dashboard: {ros__parameters: {token: s3cret}}", notify=URL)
    for name in ("dashboard", "notifier"):
        arguments, environment = invocation(made, name, tmp_path)
        assert "s3cret" not in str(arguments) + Path(arguments[-1]).read_text()
        assert "s3cret" in str(environment)


def test_every_option_sets_a_real_parameter_and_is_in_the_manual():
    shipped = read_parameter_file(ROOT / "config" / "driver_vitals.yaml")
    manual = (ROOT / "docs" / "launching.md").read_text()
    for name, option in OPTIONS.items():
        assert f"`{name}`" in manual
        for node, _, parameter in (target.partition(".") for target in option.sets):
            assert parameter in shipped[f"/**/{node}"], name


def test_use_sim_time_reaches_every_node(plan):
    nodes = plan("vehicle", use_sim_time="true").nodes
    assert all(values["use_sim_time"] is True for values in nodes.values())


def test_the_listed_defaults_are_the_parameters_own():
    listed = default_texts("vehicle")
    assert [listed[name] for name in ("baud", "vehicle", "actuate", "dashboard", "controls")] == [
        *("460800", "truck", "false", "true", "topic")
    ]
    assert default_texts("simulation")["adapter"] == "simulated"


@pytest.mark.parametrize(
    ("name", "text", "origins", "is_ours"),
    [
        ("vehicle", "true", Origins((), declared={"vehicle"}), False),
        ("vehicle", "true", Origins((), handed_down={"vehicle"}), False),
        ("vehicle", "true", Origins({"vehicle"}), True),
        ("vehicle", "bus", Origins((), declared={"vehicle"}), True),
        ("baud", "9600", Origins(()), False),  # an earlier neighbour's default
        ("port", "/dev/gnss", Origins(()), False),
        ("params_file", "nav.yaml", Origins((), {"params_file"}, {"params_file"}), False),
        ("baud", "9600", Origins((), handed_down={"baud"}), True),
        ("actuate", "true", Origins((), declared={"actuate"}), True),
        ("use_sim_time", "True", Origins(()), True),
    ],
)
def test_an_argument_belongs_to_the_file_that_declares_it(name, text, origins, is_ours):
    texts, _ = own_arguments("vehicle", {name: text, "other": "1"}, origins)
    assert texts == ({name: text} if is_ours else {})


def test_ros2_bag_play_is_used_only_for_what_it_can_do(plan):
    bag = str(ROOT / "tests" / "compatibility" / "release_0_1" / "bag")
    command = " ".join(bag_play_command(plan("replay", path=bag, start_s="5", clock="true")))
    assert "--start-offset 5.0 --clock 40 --topics" in command
    assert not bag_play_command(plan("replay", path=bag, channels="left=right"))
    assert not bag_play_command(plan("replay", path=bag, namespace="other"))


def test_package_xml_names_every_ros_package_that_is_imported():
    pattern = r"^ *(?:from|import) (\w+_(?:msgs|srvs|interfaces)|ament\w+|launch\w*|rclpy)\b"
    texts = (path.read_text() for path in (ROOT / "src").rglob("*.py"))
    imported = {name for text in texts for name in re.findall(pattern, text, re.M)}
    listed = re.findall(r">(\w+)</exec_depend>", (ROOT / "src" / "package.xml").read_text())
    assert not imported - set(listed)
