import os
import subprocess
import sys

from arena.processes.logs import KEPT_FOLDERS, new_log_folder


def test_runs_that_one_program_starts_together_have_log_folders_of_their_own():
    assert len({new_log_folder() for _ in range(3)}) == 3


def test_only_the_logs_of_processes_that_have_ended_are_pruned(tmp_path, monkeypatch):
    monkeypatch.setattr("arena.processes.logs.cache_dir", lambda: tmp_path)
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    live = tmp_path / "logs" / f"20200101-000000-{os.getppid()}-1"
    later = [live.with_name(f"20210101-0000{n:02}-{ended.pid}-1") for n in range(KEPT_FOLDERS + 5)]
    for folder in (live, *later):
        folder.mkdir(parents=True)
    new_log_folder()
    assert sorted(live.parent.iterdir()) == [live, *later[5:]]
