from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from arena import ArenaError
from arena.options import construct

if TYPE_CHECKING:
    import numpy as np


class Searcher:
    def __init__(self, depth: int, book: Path | str = "", weights: np.ndarray | None = None):
        self.depth, self.book = depth, book


def test_an_annotation_for_type_checkers_leaves_the_others_in_force():
    made = construct(Searcher, "searcher", {"depth": "3", "book": "a.txt"})
    assert (made.depth, made.book) == (3, Path("a.txt"))
    with pytest.raises(ArenaError, match="cannot use depth=deep"):
        construct(Searcher, "searcher", {"depth": "deep"})
