"""The recipes of format 1 as plans, which hold the keywords that a run was given."""

import shlex
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from arena.store.migrations.stored_runs import StoredRun
from protocol.records import Json

KEPT = ("cwd", "sources", "resumable", "served")
TUNING_KEYWORDS = ("games", "optimizer", "deals", "reuse", "monitor", "keep_best", "out", "plot")
TUNING_KEPT = ("match", "opponents", "axes", "base", "declared", "cluster_cores")


def make_plan(stored: StoredRun) -> None:
    """A tournament's matches, and runs that other programs stored, are left as they are."""
    old, kind = stored.recipe, stored.run["kind"]
    if kind == "match" and old.get("bots") and stored.match:
        plan = _of_match(old, stored.match, stored.run["summary"])
    elif kind == "tuning":
        plan = _of_tuning(old)
    elif kind == "tournament":
        plan = _of_tournament(stored)
    else:
        return
    if limits := old.get("sandbox"):
        usual = {"memory": 1024, "processes": 64}
        own = {f"sandbox_{key}": value for key, value in limits.items() if value != usual[key]}
        plan["keywords"] |= {"sandbox": True, **own}
    stored.recipe = {"format": 2} | {key: old[key] for key in KEPT if key in old} | plan


def _of_match(old: Json, match: Json, summary: Json) -> Json:
    keywords = _conditions(match) | {"isolate": old.get("isolate", False)}
    if summary["sets"]:
        keywords["games"] = summary["planned_sets"] * (summary["games"] // summary["sets"])
    if stop := match.get("stop"):
        test = "sequential" if stop["model"] == "payoff" else "sprt"
        keywords |= {test: [stop["low"], stop["high"]], "alpha": stop.get("alpha")}
        keywords |= {"beta": stop.get("beta")}
        keywords["sprt_model"] = "logistic" if stop["model"] == "logistic" else None
    game = old.get("referee") or old.get("game") or _game_text(match["game"])
    return {"game": game, "entrants": old["bots"], "keywords": keywords}


def _of_tuning(old: Json) -> Json:
    words = shlex.split(old["command"])
    keywords = _conditions(old["match"]) | {key: old[key] for key in TUNING_KEYWORDS}
    keywords |= {"opponent": old["opponents"], "isolate": False}
    keywords["common_random"] = old["match"].get("common_seeds", True)
    for flag, value in pairwise(words):
        if flag in ("--only", "--freeze"):
            keywords.setdefault(flag[2:], []).append(value)
        elif flag in ("--params", "--players", "--test-games"):
            keywords[flag[2:].replace("-", "_")] = value if flag == "--params" else int(value)
    ranges = keywords.get("params")
    rivals = [each for each in old["opponents"] if each not in ("self", "start")]
    return {key: old[key] for key in TUNING_KEPT if key in old} | {
        "game": old.get("referee") or words[2],
        "entrants": [old["bot"], *rivals],
        "keywords": keywords,
        "test_games": old["test_games"],
        "inputs": [str(Path(old.get("cwd", ""), ranges))] if ranges else [],
    }


def _of_tournament(stored: StoredRun) -> Json:
    old, terms = stored.recipe, stored.recipe["terms"]
    latest = stored.state or old
    games = [child.match["game"] for child in stored.children if child.match]
    match = {key: terms[key] for key in ("pairing", "luck_adjust", "clock")} | {
        "game": games[0] if games else stored.run["game"],
        "bots": [{"bot": ""}] * terms["seats"],
        "sets": terms["games"],
        "seed": old["seed"],
        "adjudication": terms.get("adjudication"),
    }
    return {
        "file": old["file"],
        "inputs": [old["file"]],
        "draw": terms["format"],
        "match": match,
        "added": latest.get("added", []),
        "cwd": latest.get("typed_in") or old["cwd"],
        "keywords": latest.get("flags", {}) | {key: latest[key] for key in ("isolate", "timeout")},
    }


def _conditions(match: Json) -> Json:
    clock, rules = match.get("clock") or {}, match.get("adjudication") or {}
    keywords = {key: match.get(key) for key in ("pairing", "luck_adjust", "timeout")} | rules
    if clock.get("base"):
        period = f"{clock['moves']}/" if clock.get("moves") else ""
        base, increment = (
            Decimal(repr(clock.get(x, 0))).normalize() for x in ("base", "increment")
        )
        keywords["clock"] = f"{period}{base:f}+{increment:f}"
    return keywords | {"move_time": clock.get("per_move"), "margin": clock.get("margin")}


def _game_text(game: Json) -> str:
    """An option that was read from a file shows as FILE."""
    options = [
        f"{key}={'FILE' if isinstance(value, list | dict) else value}"
        for key, value in game.get("options", {}).items()
    ]
    return f"{game['name']}:{','.join(options)}".removesuffix(":")
