def test_without_a_cache_folder_a_command_warns_once_and_leaves_nothing(cli, tmp_path):
    (tmp_path / "file").touch()
    (scratch := tmp_path / "scratch").mkdir()
    env = {"ARENA_CACHE": str(tmp_path / "file" / "cache"), "TMPDIR": str(scratch)}
    done = cli("match", "kuhn", "caller", "raiser", "--games", 2, env=env)
    assert done.stderr.count("Set ARENA_CACHE") == 1
    assert not list(scratch.iterdir())
