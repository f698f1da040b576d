"""Compiled code: building and caching numba's kernels."""
