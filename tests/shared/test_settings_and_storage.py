from dataclasses import dataclass

import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.core.profiles import ProfileSettings
from driver_vitals.core.settings import Settings, setting
from driver_vitals.core.storage import atomic_write, load_document, save_document


@dataclass(frozen=True)
class Example(Settings):
    wait_s: float = setting(5.0, "", 3.2, 60)
    count: int = setting(1, "")
    mode: str = setting("a", "", choices=("a", "b"))
    on: bool = setting(False, "")


def test_a_whole_number_does_for_a_float_and_the_reverse():
    assert repr(Example(wait_s=5, count=2.0)) == repr(Example(wait_s=5.0, count=2))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("wait_s", 3),
        ("wait_s", 61),
        ("wait_s", float("nan")),
        ("wait_s", "five"),
        ("wait_s", True),
        ("count", 1.5),
        ("mode", "c"),
        ("on", "no"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        Example(**{name: value})


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_behind(tmp_path):
    path = tmp_path / "file"
    path.write_text("old")
    with pytest.raises(OSError, match="full"), atomic_write(path) as file:
        file.write("new")
        raise OSError("full")
    assert [item.read_text() for item in tmp_path.iterdir()] == ["old"]


def test_a_document_of_a_later_release_or_another_kind_is_refused(tmp_path):
    path = tmp_path / "file.json"
    assert load_document(path, "profile", 1) is None
    save_document(path, "profile", 2, {"x": 1})
    assert load_document(path, "profile", 3)["x"] == 1
    with pytest.raises(InputError, match="version 2"):
        load_document(path, "profile", 1)
    with pytest.raises(InputError, match="not a baseline"):
        load_document(path, "baseline", 2)


@pytest.mark.parametrize("driver", ["..", "../x", "/etc", "山田 太郎"])
def test_a_drivers_name_is_never_a_path(driver, tmp_path):
    path = ProfileSettings(driver, str(tmp_path)).profile_file("calibration.json")
    assert path.resolve().parent.parent == tmp_path.resolve()
