"""The ONNX file: what it holds, what it answers, and when it is refused."""

import json
import os
import subprocess
import sys

import numpy as np
import onnx
import pytest

from driver_vitals.core.errors import InputError
from driver_vitals.learning.hypotension import HOUR_AHEAD, MINUTES_AHEAD, NO_CUFF
from driver_vitals.learning.runtime import Model, shipped_path
from driver_vitals.learning.spec import CHECKSUM, ModelSpec
from support.trends import small_model

FORECAST = ModelSpec(("a", "b"), ("no", "yes"), 60, 12, 240, 0.4, derivative=True)
SPECS = {
    "the report's": FORECAST,
    "one step, four classes": ModelSpec(tuple("abcde"), tuple("wxyz"), extra={"note": "mine"}),
    "four minutes": MINUTES_AHEAD.spec,
    "one hour": HOUR_AHEAD.spec,
}


@pytest.fixture
def path(tmp_path):
    small_model(tmp_path / "model.onnx", FORECAST)
    return tmp_path / "model.onnx"


def edit_metadata(path, **changes):
    model = onnx.load(path)
    metadata = {item.key: item.value for item in model.metadata_props} | changes
    onnx.helper.set_model_props(model, {k: v for k, v in metadata.items() if v is not None})
    onnx.save(model, path)


@pytest.mark.parametrize("sigma", [0.01, 1.0])
@pytest.mark.parametrize("spec", SPECS.values(), ids=SPECS)
def test_the_file_answers_as_the_training_code_does(tmp_path, spec, sigma):
    network, seen = small_model(tmp_path / "model.onnx", spec, sigma=sigma, penalty=1e-7)
    flat = [np.full_like(seen[0], level) for level in (0, 60, 70.1, 1e6)]
    windows = np.concatenate([seen[:30], 3 * seen[:5], flat])
    model = Model(tmp_path / "model.onnx")

    found = np.array([model.posteriors(window) for window in windows])

    assert np.ptp(found[:, 1]) > 0.1
    assert found == pytest.approx(network.posteriors(windows), abs=1e-5)
    assert model.spec == spec


def test_other_programs_can_read_the_metadata(path):
    metadata = {item.key: item.value for item in onnx.load(path).metadata_props}
    names = ("channels", "step_s", "window", "horizon_s", "threshold", "format_version")
    assert [json.loads(metadata[name]) for name in names] == [["a", "b"], 60, 12, 240, 0.4, 1]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": None}, "not a model written by"),
        ({"format_version": "2"}, "format version 2; this release reads 1"),
        ({"channels": None}, "channels is missing"),
        ({"channels": '["a"]'}, "does not take the rows"),
        ({"window": "5"}, "does not take the rows"),
        ({"classes": '["x", "y", "z"]', "horizon_s": "0"}, "one posterior for each"),
        ({"threshold": "NaN"}, "threshold must lie between"),
        ({"step_s": "0"}, "needs a sampling step"),
        ({"step_s": "30"}, "changed since training"),
    ],
)
def test_a_file_that_belies_its_metadata_is_refused(path, changes, cause):
    edit_metadata(path, **changes)
    with pytest.raises(InputError, match=f"model.onnx: .*{cause}"):
        Model(path)


def test_a_file_edited_on_purpose_loads_without_its_checksum(path):
    edit_metadata(path, threshold="0.9", **{CHECKSUM: None})
    assert Model(path).spec.threshold == 0.9


def test_one_damaged_bit_of_a_weight_is_noticed(path):
    content = bytearray(path.read_bytes())
    weights = next(x for x in onnx.load(path).graph.initializer if list(x.dims) == [15, 16])
    content[content.index(weights.raw_data)] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="checksum does not match"):
        Model(path)


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.99])
def test_a_file_cut_short_is_refused_and_nothing_is_printed(path, share, capfd):
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=r"model\.onnx"):
        Model(path)
    assert capfd.readouterr() == ("", "")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.onnx: no such model file"):
        Model(tmp_path / "absent.onnx")


def test_running_needs_onnxruntime_alone_on_one_thread_with_no_spinning_or_telemetry():
    script = """
import os, sys
from driver_vitals.risk.scores.forecast import Forecaster
options = Forecaster()._feeds[0]._model._session.get_session_options()
print(*{"onnx", "scipy", "sklearn", "pandas", "numba"} & sys.modules.keys(), end="")
print(options.intra_op_num_threads, options.inter_op_num_threads, end=" ")
for pool in ("intra", "inter"):
    print(options.get_session_config_entry(f"session.{pool}_op.allow_spinning"), end=" ")
print(os.environ["ORT_DISABLE_TELEMETRY"])
"""
    environment = {k: v for k, v in os.environ.items() if k != "ORT_DISABLE_TELEMETRY"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.split() == ["1", "1", "0", "0", "1"]


@pytest.mark.parametrize(
    ("name", "recipe"), [("4min", MINUTES_AHEAD), ("1h", HOUR_AHEAD), ("cuffless", NO_CUFF)]
)
def test_a_shipped_model_has_its_recipes_spec_and_a_card(name, recipe):
    assert Model(shipped_path(name)).spec == recipe.spec
    card = shipped_path(name).with_suffix(".md").read_text()
    assert "ICU patients, not drivers" in card
    assert f"driver-vitals train {name} " in card
