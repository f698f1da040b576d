from arena.processes.logs import new_log_folder


def test_runs_that_one_program_starts_together_have_log_folders_of_their_own():
    assert len({new_log_folder() for _ in range(3)}) == 3
