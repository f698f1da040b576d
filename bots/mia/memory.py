"""All that the kernels read and write, as one record, so that calls pass a single pointer."""

from typing import Any

import numpy as np

from bots.mia import lines
from bots.mia.categories import CATEGORIES, region
from bots.mia.settings import TECHNIQUES
from bots.mia.weights import FEATURES

Memory = Any
"""A numpy record of ``LAYOUT``, whose fields read as attributes."""

PLY = 100
"""Depths and costs are in hundredths of a ply."""
MAX_PLY = 64
MAX_PIECES = 12
MAX_MOVES = 8 * MAX_PIECES
MAX_PAST = 512
"""How many positions before the root are searched for repetitions."""
MAX_BUCKETS = 2**20
WIN = 10_000
"""The score of a won game. Each move that it takes to get there costs one."""
FORCED = 9_000
"""Scores beyond this are forced results."""

LAYOUT = np.dtype(
    [
        # Settings.
        *((name, np.bool_) for name in TECHNIQUES),
        ("careful_pruning", np.bool_),
        ("selective", np.bool_),
        *((name, np.float64) for name in FEATURES),
        ("cost", np.int64, len(CATEGORIES)),
        ("odds", np.float64, len(CATEGORIES)),
        ("node_limit", np.int64),
        ("moves_left", np.int64),
        ("bucket_mask", np.int64),
        # Fixed tables.
        ("line", np.int8, (64, 4)),
        ("place", np.int8, (64, 4)),
        ("power", np.int16, (64, 4)),
        ("region", np.int8, 64),
        ("distance", np.int8, (64, 64)),
        ("beyond", np.int64, (64, 8)),
        ("empty_states", np.int32, len(lines.LINES)),
        ("entries", np.int32, lines.STATES),
        # The position, and the path to it. The root is at MAX_PAST in the path.
        ("states", np.int32, len(lines.LINES)),
        ("mobility_lead", np.int64),
        ("path", np.int64, (MAX_PAST + MAX_PLY + 1, 2)),
        ("reversible", np.int64, MAX_PLY + 1),
        ("shaped", np.int64, 2),
        ("shape_score", np.float64, 2),
        # What a search learns and finds.
        ("nodes", np.int64),
        ("score", np.int64),
        ("moves", np.int64, (MAX_PLY, MAX_MOVES + 1)),
        ("pv", np.int16, (MAX_PLY + 1, MAX_PLY)),
        ("pv_length", np.int64, MAX_PLY + 1),
        ("killer_moves", np.int64, (MAX_PLY, 2)),
        ("successes", np.int32, (2, 64 * 64)),
        ("butterfly", np.int32, (2, 64 * 64)),
        ("buckets", np.int64, (MAX_BUCKETS, 2, 2)),
    ],
    align=True,
)


def new_memory() -> Memory:
    """Return a record with its fixed tables filled in."""
    memory: Memory = np.zeros(1, LAYOUT)[0]
    memory["line"], memory["place"] = lines.crossings()
    memory["power"] = 3 ** memory["place"].astype(int)
    memory["empty_states"] = lines.empty_states()
    memory["entries"] = lines.entries()
    memory["region"] = [region(square) for square in range(64)]
    ranks, files = np.divmod(np.arange(64), 8)
    distance = np.maximum(abs(ranks - ranks[:, None]), abs(files - files[:, None]))
    memory["distance"] = distance
    farther = distance[:, None, :] > np.arange(8)[:, None]
    memory["beyond"] = (farther << np.arange(64)).sum(axis=2)
    return memory
