"""Timings and studies. Run each as a module, as in ``python -m benchmarks.timings.referee``."""
