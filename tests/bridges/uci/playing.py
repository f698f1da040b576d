import asyncio
import io
import json

from arena.runs.export import export_run
from arena.runs.settings import RunSettings

START = "chess:random_moves=0"
NORMAL = {"games": 2, "workers": 1, "seed": 1}


def exported(result, form):
    asyncio.run(export_run(result.id, form, file := io.StringIO(), RunSettings()))
    return file.getvalue()


def games_of(result):
    return [json.loads(line) for line in exported(result, "jsonl").splitlines()]
