"""Running a study's function with another release of the tuner, and keeping slow results."""

import json
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

ROOT = Path(__file__).parents[3]
CALL = """import importlib, json, sys
module, name, arguments = json.loads(sys.argv[1])
print(json.dumps(getattr(importlib.import_module(module), name)(*arguments)))"""

peer_option = click.option("--peer", help="The Python of another release, to compare with.")
record_option = click.option(
    "--record", type=Path, help="A folder of finished results, which are not computed again."
)


def call(python: str, function: Callable[..., Any], *arguments: object) -> Any:
    """Call a study's function in a Python that has its own tuner, but our studies."""
    module = f"{__package__}.{Path(function.__code__.co_filename).stem}"
    with tempfile.TemporaryDirectory() as folder:
        for name in ("benchmarks", "tests"):
            Path(folder, name).symlink_to(ROOT / name)
        command = [python, "-c", CALL, json.dumps([module, function.__name__, arguments])]
        return json.loads(subprocess.check_output(command, cwd=folder))


def recorded(record: Path | None, key: str, compute: Callable[[], Any]) -> Any:
    """Return a result from the record, or else compute it and add it."""
    if record is None:
        return compute()
    if not (file := record / f"{key}.json").exists():
        record.mkdir(exist_ok=True)
        file.write_text(json.dumps(compute()))
    return json.loads(file.read_text())
