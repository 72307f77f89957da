from importlib.util import find_spec

import pytest

from support.serial_port import SerialPort

if find_spec("driver_vitals_msgs") is None:
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture
def port(tmp_path):
    port = SerialPort(tmp_path / "seat")
    yield port
    port.unplug()
