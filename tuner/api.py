"""The functions that ``tuner`` exports: the library's, and a twin that blocks."""

from arena.cli.display import drawing
from arena.runs.blocking import blocking
from tuner import start
from tuner.core import Tuner
from tuner.result import TuningResult

__all__ = ["Tuner", "TuningResult"]

tune_async = drawing(start.tune)
tune = blocking(tune_async)
