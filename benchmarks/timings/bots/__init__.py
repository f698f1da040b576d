"""The speed of our bots and their kernels."""
