import pytest

from protocol.errors import ArenaError
from tests.fuzz import damage
from tests.fuzz.readers import READERS, Reader


@pytest.mark.parametrize("name", READERS)
def test_damaged_input_is_read_or_refused(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert damage.findings(name, inputs=20) == {}


def test_a_crash_and_a_hang_are_found(monkeypatch):
    def spin(data):
        while True:
            pass

    monkeypatch.setattr(damage, "HANG_SECONDS", 0.01)
    assert damage.fault_of(Reader(int, []), b"x").startswith("ValueError")
    assert damage.fault_of(Reader(spin, []), b"x").startswith("Hang")


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("undeclared-values", "depth = 4", "depth = " + "9" * 400, "is too large"),
        ("declarations", "depth = 5", "depth = " + "9" * 400, "is too large"),
        ("undeclared-values", '"fold"', r'"\ud800"', "not valid JSON"),
        ("phh", "small_bet = 2", "small_bet = 1e-320", "smaller than a hundredth"),
        ("jsonl", '"fen"', '"fin"', "line 1: the deal does not fit"),
        ("jsonl", " - 0 1", " - 0 /1", "line 1: the deal does not fit"),
        (
            "jsonl",
            '"game": "leduc"',
            '"forfeits": [{"seat": 7, "at": 9, "reason": "late", "detail": ""}]',
            "no such seat",
        ),
        ("game", "holdem", "h" * 400, "there is no game"),
    ],
    ids=lambda text: text[:20],
)
def test_inputs_that_once_crashed_are_explained(name, old, new, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sample = next(each.decode() for each in READERS[name].samples if old.encode() in each)
    with pytest.raises(ArenaError, match=cause):
        READERS[name].read(sample.replace(old, new).encode())
