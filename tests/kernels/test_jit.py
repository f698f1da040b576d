import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numba

from arena.conditions.pairing import sets_for
from arena.files.reading import read_text
from arena.kernels import jit

KERNEL = """
import logging
logging.basicConfig()
from arena.kernels.jit import compiling, kernel
from pack.constants import STEP

@kernel
def step(x):
    return x + STEP

with compiling("a kernel", __name__):
    print(step(1), sum(step.stats.cache_hits.values()))
"""


def test_kernels_are_compiled_with_a_notice_whenever_numba_cannot_use_its_cache(tmp_path):
    def run(folder, **variables):
        done = subprocess.run(
            [sys.executable, "-B", "-c", "import pack.kernels"],
            cwd=folder,
            env=os.environ | {"ARENA_CACHE": str(tmp_path / "cache")} | variables,
            capture_output=True,
            text=True,
        )
        return done.stdout.strip(), "compiling a kernel" in done.stderr

    here, elsewhere = tmp_path / "here", tmp_path / "elsewhere"
    (package := here / "pack").mkdir(parents=True)
    (package / "kernels.py").write_text(KERNEL)
    (package / "constants.py").write_text("STEP = 1")
    assert [run(here), run(here)] == [("2 0", True), ("2 1", False)]
    assert run(shutil.copytree(here, elsewhere)) == ("2 0", True)
    assert run(here, NUMBA_CPU_NAME="generic") == ("2 0", True)
    (package / "constants.py").write_text("STEP = 20")
    assert run(here) == ("21 0", True)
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
