"""A replay equals the live run only if no result depends on the order of compiling."""

import ast
from itertools import accumulate
from pathlib import Path

import numpy as np

import driver_vitals
from driver_vitals.biosignals.numerics import vector_kernel
from driver_vitals.core.jit import kernel


@kernel
def total_in_order(values):
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total


@vector_kernel
def caller(values):
    return total_in_order(values)


def test_a_plain_kernel_keeps_its_order_when_a_vector_kernel_calls_it_first():
    values = np.random.default_rng(0).normal(size=10_000)
    *_, expected = accumulate(values)
    assert caller(values) == total_in_order(values) == expected


def test_no_vector_kernel_uses_the_power_operator():
    has_power = {
        f"{path.stem}.{node.name}": any(isinstance(part, ast.Pow) for part in ast.walk(node))
        for path in Path(driver_vitals.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if "vector_kernel" in map(ast.unparse, getattr(node, "decorator_list", ()))
    }
    assert "filter_bank._push" in has_power
    assert [name for name, found in has_power.items() if found] == []
