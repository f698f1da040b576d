"""A match's sets or games as flat records."""

from arena.runs.match.explanation import rules_of
from arena.stats.explaining.groups import game_tags
from arena.stats.scoring import score_set
from protocol.client import Client
from protocol.records import Json


async def set_records(client: Client, match: int, names: list[str]) -> list[Json]:
    """Return a record for each bot in each set of a match, with its mean payoff over the legs."""
    records = []
    async for played in client.sets(match):
        score = score_set(played)
        forfeiters = [leg.seats[each.seat] for leg in played.legs for each in leg.forfeits or ()]
        for entrant, name in enumerate(names):
            record = {"match": match, "set": score.number, "bot": name}
            record["score"] = score.scores[entrant]
            if score.adjusted:
                record["adjusted"] = score.adjusted[entrant]
            records.append(record | {"forfeits": forfeiters.count(entrant)})
    return records


async def game_records(client: Client, match: int, names: list[str]) -> list[Json]:
    """Return one for each bot in each game. A tag with a column's name gets ``tag_`` before it."""
    game, records = rules_of((await client.run(match)).run), []
    async for played in client.sets(match):
        for number, leg in enumerate(played.legs, start=1):
            for seat, entrant in enumerate(leg.seats):
                record: Json = {"match": match, "set": played.number, "leg": number}
                record |= {"bot": names[entrant], "score": leg.payoffs[seat]}
                record |= {"adjusted": leg.adjusted[seat]} if leg.adjusted else {}
                record["forfeits"] = sum(each.seat == seat for each in leg.forfeits or ())
                tags = game_tags(game, leg, seat).items()
                records.append(record | {"tag_" * (k in record) + k: v for k, v in tags})
    return records
