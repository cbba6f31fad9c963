"""Compiles the kernels with numba, and keeps the result between runs."""
