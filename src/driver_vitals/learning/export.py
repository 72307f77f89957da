"""Writes a fitted network as one ONNX graph: filters, normalisation, expansion and recurrence."""

from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from driver_vitals.core.signals import Floats
from driver_vitals.core.storage import atomic_write
from driver_vitals.learning.inputs import (
    VARIANCE_FLOOR,
    Normalisation,
    focus_of,
    linear_bank,
    spread_bank,
    term_factors,
)
from driver_vitals.learning.runtime import BLANK_CHECKSUM, INPUT, OUTPUT, checksum
from driver_vitals.learning.spec import CHECKSUM, ModelSpec
from driver_vitals.learning.threshold_rule import LEAST_LOG_ODDS, LEAST_LOG_ODDS_PER_UNIT
from driver_vitals.learning.training import Network

# Old enough for every onnxruntime that the project supports.
_OPSET, _IR_VERSION = 13, 8


def export(network: Network, path: Path) -> None:
    """The graph takes float64 rows (batch, row, channel) and gives posteriors (batch, class)."""
    spec, graph = network.spec, _Graph()
    terms = _terms(graph, network.normalisation, _filtered(graph, spec))
    log_classes = _recurrence(graph, network, terms)
    posteriors = graph.add("Exp", log_classes)
    if spec.rule_rows:
        posteriors = _held(graph, spec, posteriors)
    graph.nodes.append(helper.make_node("Identity", [posteriors], [OUTPUT]))
    rows: list[str | int] = ["batch", spec.rows, len(spec.channels)]
    body = helper.make_graph(
        graph.nodes,
        "rllgmn",
        [helper.make_tensor_value_info(INPUT, TensorProto.DOUBLE, rows)],
        [helper.make_tensor_value_info(OUTPUT, TensorProto.DOUBLE, ["batch", len(spec.classes)])],
        graph.constants,
    )
    model = helper.make_model(
        body,
        producer_name="driver_vitals",
        ir_version=_IR_VERSION,
        opset_imports=[helper.make_opsetid("", _OPSET)],
    )
    helper.set_model_props(model, {**spec.to_metadata(), CHECKSUM: BLANK_CHECKSUM})
    model.metadata_props[-1].value = checksum(model.SerializeToString())
    onnx.checker.check_model(model, full_check=True)
    with atomic_write(path, "wb") as file:
        file.write(model.SerializeToString())


class _Graph:
    """Collects nodes. An input is another node's name, or a constant."""

    def __init__(self) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []

    def add(self, operator: str, *inputs: Any, **attributes: Any) -> str:
        name = f"{operator}_{len(self.nodes)}"
        names = [item if isinstance(item, str) else self._constant(item) for item in inputs]
        self.nodes.append(helper.make_node(operator, names, [name], **attributes))
        return name

    def square(self, values: str) -> str:
        return self.add("Mul", values, values)

    def log_sum(self, logs: str, axes: list[int]) -> str:
        """The logarithm of a sum of exponentials. The summed axes stay, with length one."""
        peak = self.add("ReduceMax", logs, axes=axes)
        total = self.add("ReduceSum", self.add("Exp", self.add("Sub", logs, peak)), axes)
        return self.add("Add", peak, self.add("Log", total))

    def _constant(self, value: Any) -> str:
        array = np.asarray(value)
        array = array.astype(np.int64 if array.dtype.kind == "i" else np.float64)
        self.constants.append(numpy_helper.from_array(array, f"constant_{len(self.constants)}"))
        return self.constants[-1].name


def _filtered(graph: _Graph, spec: ModelSpec) -> str:
    """As `inputs.filtered`."""
    centre, sharpness = focus_of(spec)
    offsets = graph.add("Sub", INPUT, centre)
    bend = graph.add("Add", graph.square(graph.add("Mul", offsets, sharpness)), 1.0)
    rows = graph.add("Div", offsets, graph.add("Sqrt", bend))
    rows = graph.add("Transpose", rows, perm=[0, 2, 1])

    def through(bank: Floats, values: str) -> str:
        flat = graph.add("MatMul", values, bank.reshape(spec.rows, -1))
        return graph.add("Reshape", flat, [-1, len(spec.channels), *bank.shape[1:]])

    inputs = through(linear_bank(spec), rows)
    if spec.spreads:
        mean, power = (through(spread_bank(spec), x) for x in (rows, graph.square(rows)))
        # Not a factor of 1 + floor, which onnxruntime's optimiser takes for 1 and drops.
        floor = graph.add("Mul", power, VARIANCE_FLOOR)
        variances = graph.add("Max", graph.add("Sub", power, graph.square(mean)), floor)
        deviations = graph.add("Sqrt", variances)
        inputs = graph.add("Concat", inputs, graph.add("Sqrt", deviations), axis=3)
    inputs = graph.add("Transpose", inputs, perm=[0, 2, 1, 3])
    return graph.add("Reshape", inputs, [0, spec.window, -1])


def _terms(graph: _Graph, normalisation: Normalisation, inputs: str) -> str:
    """The quadratic terms, as (batch, step, term)."""
    count = len(normalisation.mean)
    inputs = graph.add("Min", graph.add("Max", inputs, normalisation.low), normalisation.high)
    inputs = graph.add("Mul", graph.add("Sub", inputs, normalisation.mean), normalisation.scale)
    padded = graph.add("Pad", inputs, [0, 0, 1, 0, 0, 0], 1.0)
    first, second = (graph.add("Gather", padded, at, axis=2) for at in term_factors(count))
    return graph.add("Mul", first, second)


def _recurrence(graph: _Graph, network: Network, terms: str) -> str:
    """The log posteriors, as (batch, class). The steps are unrolled."""
    weights, window = network.weights, network.spec.window
    classes, states = weights.shape[:2]
    scores = graph.add("MatMul", terms, weights.reshape(-1, weights.shape[-1]).T)
    scores = graph.add("Reshape", scores, [-1, window, *weights.shape[:-1]])
    log_states = ""
    for step in range(window):
        ways = graph.add("Gather", scores, step, axis=1)
        if log_states:
            ways = graph.add("Add", ways, log_states)
        log_states = graph.add("Reshape", graph.log_sum(ways, [2, 4]), [-1, classes, states, 1, 1])
        log_states = graph.add("Sub", log_states, graph.log_sum(log_states, [1, 2]))
    return graph.add("Reshape", graph.log_sum(log_states, [2]), [-1, classes])


def _held(graph: _Graph, spec: ModelSpec, posteriors: str) -> str:
    """As `threshold_rule.held`, for both classes."""
    last = graph.add("Gather", INPUT, len(spec.channels) - 1, axis=2)
    recent = graph.add("Gather", last, np.arange(spec.rows - spec.rule_rows, spec.rows), axis=1)
    margin = graph.add("Sub", spec.rule_cut, graph.add("ReduceMean", recent, axes=[1]))
    under = graph.add("Cast", graph.add("Greater", margin, 0.0), to=TensorProto.DOUBLE)
    side = graph.add("Sub", graph.add("Mul", under, 2.0), 1.0)
    log_odds = graph.add("Mul", graph.add("Abs", margin), -LEAST_LOG_ODDS_PER_UNIT)
    odds = graph.add("Exp", graph.add("Sub", log_odds, LEAST_LOG_ODDS))
    least = graph.add("Sub", graph.add("Div", 1.0, graph.add("Add", odds, 1.0)), 0.5)
    lean = graph.add(
        "Mul", side, graph.add("Sub", graph.add("Gather", posteriors, [1], axis=1), 0.5)
    )
    lean = graph.add("Mul", side, graph.add("Max", lean, least))
    return graph.add("Add", graph.add("Mul", lean, [-1.0, 1.0]), 0.5)
