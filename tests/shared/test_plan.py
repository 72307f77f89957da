import pytest

from driver_vitals.cli import main
from driver_vitals.core.errors import InputError
from driver_vitals.wiring.nodes import MONITOR_NODES
from driver_vitals.wiring.plan import make_plan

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
