"""The store of compiled kernels behind `core.jit.kernel`."""
