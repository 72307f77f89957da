"""Streams of random numbers that do not disturb each other."""

import zlib

import numpy as np


def random_for(seed: int, purpose: str) -> np.random.Generator:
    """A stream of its own for each purpose, so that adding one leaves the rest of a drive alone."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
