import subprocess
import sys


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


def test_the_command_runs_among_files_that_have_our_names(tmp_path):
    for name in ("protocol", "bots", "tuner", "tui", "random"):
        (tmp_path / f"{name}.py").write_text("1 / 0")
    done = python(tmp_path, "-m", "arena", "--help")
    assert "tune" in done.stdout and "Cannot be loaded" not in done.stdout, done.stderr


def test_a_script_is_told_which_file_hides_our_protocol(tmp_path):
    (tmp_path / "protocol.py").touch()
    said = python(tmp_path, "-c", "import arena").stderr.splitlines()[-1]
    assert f"{tmp_path / 'protocol.py'} hides the arena's own package" in said
