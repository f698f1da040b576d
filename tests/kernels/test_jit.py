import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numba

from arena.files.reading import read_text
from arena.kernels import jit
from arena.pairing import sets_for

KERNEL = """
from arena.kernels.jit import compiling, kernel
from pack.constants import STEP

@kernel
def step(x):
    return x + STEP

with compiling("a kernel", __name__):
    print(step(1), sum(step.stats.cache_hits.values()))
"""


def test_the_cache_is_used_until_a_constant_in_another_file_changes(tmp_path):
    (package := tmp_path / "pack").mkdir()
    (package / "kernels.py").write_text(KERNEL)
    runs = []
    for step in (1, 1, 20):
        (package / "constants.py").write_text(f"STEP = {step}")
        done = subprocess.run(
            [sys.executable, "-B", "-c", "import pack.kernels"],
            cwd=tmp_path,
            env=os.environ | {"ARENA_CACHE": str(tmp_path / "cache")},
            capture_output=True,
            text=True,
        )
        runs.append((done.stdout.strip(), "compiling a kernel" in done.stderr))
    assert runs == [("2 0", True), ("2 1", False), ("21 0", True)]
    assert not list(package.rglob("*.nbi"))


def test_threads_that_define_kernels_do_not_disturb_each_other(monkeypatch):
    def njit(**settings):
        time.sleep(0.01)
        return lambda function: numba.config.CACHE_DIR

    monkeypatch.setattr(numba, "njit", njit)
    functions = [sets_for, read_text] * 4
    with ThreadPoolExecutor(8) as pool:
        places = list(pool.map(jit.kernel, functions))
    assert places == [str(jit.kernel_dir(function.__module__)) for function in functions]
