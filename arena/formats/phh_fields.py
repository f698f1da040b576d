"""The fields of a PHH hand, and the stakes that they describe."""

import math
from dataclasses import replace
from typing import Literal

import msgspec

from arena.formats.collector import MissingRule, Unreadable
from arena.games.poker.stakes import Stakes

CENTS = 100
BOTTOMLESS = 10**12
"""In place of a stack that is not known, which PHH writes as ``inf``."""


class PhhHand(msgspec.Struct):
    """What we use of a hand."""

    antes: list[float]
    blinds_or_straddles: list[float]
    starting_stacks: list[float]
    actions: list[str]
    small_bet: float = 0
    big_bet: float = 0
    min_bet: float = 0
    ante_trimming_status: bool = False
    players: list[str] = []
    finishing_stacks: list[float] = []
    set: int | None = msgspec.field(default=None, name="_set")
    rules: Literal["acpc", "phh"] = msgspec.field(default="phh", name="_rules")

    def check(self) -> None:
        seats = len(self.starting_stacks)
        for key in ("antes", "blinds_or_straddles", "players", "finishing_stacks"):
            if len(getattr(self, key)) not in (0, seats):
                raise Unreadable(
                    f"{key} must have an entry for each of the {seats} starting_stacks."
                )
        if not all(stack > 0 for stack in self.starting_stacks):
            raise Unreadable("starting_stacks must be above zero.")
        if not all(map(math.isfinite, self.antes + self.blinds_or_straddles)) or any(
            ante < 0 for ante in self.antes
        ):
            raise Unreadable("antes and blinds must be finite, and no ante below zero.")


def read_stakes(fields: PhhHand, usual: Stakes) -> tuple[Stakes, float]:
    """Return a hand's stakes, and their chips for each of the file's.

    They are the game's usual ones, if the hand would be played no differently by those.
    """
    sizes = ["min_bet"] * 4 if usual.no_limit else ["small_bet"] * 2 + ["big_bet"] * 2
    for key in sizes:
        if not 0 < getattr(fields, key) < BOTTOMLESS:
            raise Unreadable(f"{key} must be above zero.")
    bets = [getattr(fields, key) for key in sizes]
    scale = 1 if _has_whole_chips(fields, bets) else CENTS

    def chips(amounts: list[float]) -> tuple[int, ...]:
        return tuple(in_chips(min(amount, BOTTOMLESS), scale) for amount in amounts)

    blinds, antes = list(chips(fields.blinds_or_straddles)), chips(_antes_paid(fields))
    while blinds and not blinds[-1]:
        blinds.pop()
    stakes = replace(
        usual,
        bets=chips(bets),
        blinds=tuple(blinds),
        ante=0,
        stacks=tuple(stack - ante for stack, ante in zip(chips(fields.starting_stacks), antes)),
        unit=in_chips(bets[0], scale),
        dead=antes if any(antes) else (),
        rules=fields.rules,
    )
    return (usual, usual.unit / bets[0]) if _plays_as(stakes, usual) else (stakes, scale)


def in_chips(amount: float, scale: float) -> int:
    chips = round(amount * scale)
    if abs(amount * scale - chips) > 1e-4 or (amount and not chips):
        raise MissingRule("chips smaller than a hundredth")
    return chips


def _has_whole_chips(fields: PhhHand, bets: list[float]) -> bool:
    amounts = bets + fields.antes + fields.blinds_or_straddles + fields.starting_stacks
    if any("." in action.partition("#")[0] for action in fields.actions):
        return False
    return all(amount.is_integer() for amount in amounts if amount < math.inf)


def _antes_paid(fields: PhhHand) -> list[float]:
    """Return them by seat. Heads-up, PHH lists the forced bets from the button."""
    stacks = fields.starting_stacks
    antes = (fields.antes[::-1] if len(stacks) == 2 else fields.antes) or [0.0] * len(stacks)
    paid = list(map(min, antes, stacks))
    if not fields.ante_trimming_status:
        return paid
    if paid != antes:
        raise MissingRule("a side pot for part of an ante")
    return [min(ante, sorted(paid)[-2]) for ante in paid]


def _plays_as(stakes: Stakes, usual: Stakes) -> bool:
    def forced(each: Stakes) -> list[float]:
        return [chips / each.unit for chips in (*each.bets, *(each.blinds or ()), *each.dead)]

    if usual.no_limit:
        same_stacks = (stakes.unit, set(stakes.stacks)) == (usual.unit, set(usual.stacks))
    else:
        same_stacks = min(stakes.stacks) > usual.most_spent(len(usual.bets)) * stakes.unit
    return same_stacks and forced(stakes) == forced(usual)
