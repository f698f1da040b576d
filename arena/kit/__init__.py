"""Tools that every package shares, and that know nothing of matches: files, options, kernels."""
