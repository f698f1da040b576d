"""The algorithms of ``arena train``: their options and defaults, around the kernels."""
