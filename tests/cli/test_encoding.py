import io
import sys

import click
import pytest

from arena.cli.main import main
from protocol.errors import ArenaError


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-8"])
def test_no_sign_is_lost_on_either_stream(monkeypatch, encoding):
    def command():
        click.echo("−0.5 ± ½ ≤ Ж")
        raise ArenaError("−0.5 ± ½ ≤ Ж")

    streams = {name: io.TextIOWrapper(io.BytesIO(), encoding) for name in ("stdout", "stderr")}
    for name, stream in streams.items():
        monkeypatch.setattr(sys, name, stream)
    monkeypatch.setattr(main, "get_command", lambda *_: click.Command("say", callback=command))
    with pytest.raises(SystemExit):
        main(["say"])
    out, err = (stream.buffer.getvalue().decode().strip() for stream in streams.values())
    assert (out, err) == ("−0.5 ± ½ ≤ Ж", "Error: −0.5 ± ½ ≤ Ж")


def test_an_error_cannot_flood_or_control_the_terminal(monkeypatch, capsys):
    def command():
        raise ArenaError("no key \x1b[2J" + "k" * 10**6 + "\n  | next")

    monkeypatch.setattr(main, "get_command", lambda *_: click.Command("say", callback=command))
    with pytest.raises(SystemExit):
        main(["say"])
    said = capsys.readouterr().err
    assert said.startswith("Error: no key \\x1b[2Jk") and said.endswith("k…\n  | next\n")
