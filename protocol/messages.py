"""Every frame on the wire: one JSON object, told apart by its ``type``."""

import re
from typing import Annotated, Literal

from msgspec import Meta, Struct

from protocol.counted import CountedSets
from protocol.params import Param
from protocol.records import (
    BotInfo,
    BotVersion,
    Count,
    ForfeitReason,
    GameSpec,
    Json,
    MatchSample,
    MatchSpec,
    Run,
    Seconds,
    SetRecord,
    SetScore,
    Status,
)
from protocol.tournaments import Submission
from protocol.turns import Answer, Event, Turn

VERSION = 1
MAX_FRAME = 32 * 2**20
SERVED = "served"
"""The key that a served arena adds to every recipe that it stores."""
Role = Literal["bot", "spectator", "scheduler"]


def _snake_case(name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()


class Message(Struct, tag=_snake_case, omit_defaults=True):
    """Receivers ignore the fields that they do not know."""


class Hello(Message):
    """A client's first frame. The fields from ``name`` on are for bots, unless they say not."""

    version: int
    role: Role = "bot"
    token: str | None = None
    name: Annotated[str, Meta(max_length=200)] = ""
    params: dict[str, Param] = {}
    games: list[str] = []
    """The games that the bot can play. Empty means any."""
    batch: Annotated[int, Meta(ge=1)] = 1
    """How many unanswered turns it takes at once."""
    tables: Annotated[int, Meta(ge=1)] | None = None
    """How many games it plays at once, if that must be limited."""
    events: bool = False
    own_bots: bool = False
    """For a spectator that holds a bot's token. It may ask nothing, and is sent ``bots`` whenever
    the connections made with that token change."""
    starts_copies: bool = False
    """With ``own_bots``: whether it starts a copy of its bot for each token in their ``copies``."""
    learns: bool = False
    """Whether its earlier games change how it plays. ``tables`` is then 1 unless it is given."""
    bot_version: BotVersion | None = None
    """Printable text that changes whenever the bot does, such as a digest of its files."""
    owner_key: str | None = None
    """For a scheduler or spectator. An arena without tokens reads it in place of ``token``."""
    bridged: bool = False
    """Whether it speaks for a program. It is then told of forfeits, and of each leg's name."""
    program: Annotated[str, Meta(max_length=1000)] | None = None
    """What that program calls itself, such as an engine's ``id name``."""
    one_pass: bool = False
    """Whether it answers all of a frame's turns in one pass, as a network does."""

    def __post_init__(self) -> None:
        if self.learns and self.tables is None:  # So that timing does not decide what it has seen.
            self.tables = 1


class Welcome(Message):
    """The answer to an accepted hello."""

    version: int
    name: str
    entrant: bool = False
    """Whether this is a spectator with a bot's token, who may submit and sees only their own."""


class Error(Message):
    """A refusal: of the request with this ref, or else of the connection, which then closes."""

    message: str
    ref: int | None = None
    culprit: int | None = None
    """If a match was refused because one entrant cannot play it, that entrant's index."""


# Between the arena and a bot.


class Turns(Message):
    """Decisions to make."""

    turns: list[Turn]


class Events(Message):
    """What has happened, sent before any turn that follows from it."""

    events: list[Event]


class Forfeited(Message):
    """Tells a bridge why it has just lost a turn, before it is sent another."""

    reason: ForfeitReason
    detail: str


class Answers(Message):
    """Answers to any of the open turns, in any order."""

    answers: list[Answer]


# Requests.


class Tagged(Message):
    """A request, or a reply that repeats the number its client chose for the request."""

    ref: int


class Watch(Tagged):
    """Subscribe. Replies: a feed now, and one after each change, at most five a second."""


class ListBots(Tagged):
    """Reply: bots."""

    name: str | None = None


class ListRuns(Tagged):
    """Reply: runs, newest first; those without a parent, or the children of one."""

    parent: Count | None = None
    limit: Annotated[int, Meta(ge=1, le=100_000)] = 100


class GetRun(Tagged):
    """Reply: detail. No id means the newest run without a parent."""

    run: Count | None = None


class GetSets(Tagged):
    """Reply: sets, from a number on. Fewer than the limit may come; none means the end."""

    run: Count
    first: Count = 0
    limit: Annotated[int, Meta(ge=1)] = 1000


class GetSteps(Tagged):
    """Reply: steps, as saved, from an index on. None means the end."""

    run: Count
    first: Count = 0


class GetSubmissions(Tagged):
    """For an entrant. Reply: submissions."""


class Upload(Tagged):
    """Store an entrant's bot. Reply: submissions, once it is stored."""

    files: dict[str, bytes]
    """By their paths in the bot's folder."""


class Schedule(Tagged):
    """Play a match. Replies: detail, then scores in set order, then ended.

    The match stops when its scheduler disconnects.
    """

    match: MatchSpec
    keep: bool = True
    """Whether its games are stored and shown to spectators."""
    parent: Count | None = None
    recipe: Json = {}
    """Whatever the scheduler needs to resume it. The arena only stores this, also on resuming."""
    resume: Count | None = None
    """The stored match to go on with. Its scores start after the sets already in order."""
    delegated: bool = False
    """Whether the scheduler has the sets played elsewhere, and submits them."""
    records: bool = False
    """Whether its scores come with the sets themselves."""


class Submit(Tagged):
    """Hand in sets of the delegated match with this ref. Repeats are ignored. No reply."""

    sets: list[SetRecord]
    error: str | None = None
    """Fails the match."""
    culprit: int | None = None
    counted: list[CountedSets] = []
    """More sets. Only the arena inside a command takes them in this form."""
    take_over: bool = False
    """Makes the match a delegated one from now on: the arena starts no more of its games."""


class Cancel(Tagged):
    """Stop the match that was scheduled with this ref. Its ended is the reply."""


class Invite(Tagged):
    """Reserve a free name for a bot that the scheduler will start. Reply: invited."""

    name: Annotated[str, Meta(max_length=200)]
    grace: Seconds = 0.0
    """How long matches wait for it to be restarted, if longer than the arena would."""
    copy: bool = False
    """Whether whoever connected the bot of this name is to start it, as a new copy of that."""


class Dismiss(Tagged):
    """Give up an invitation. Matches stop waiting for the bot to return. No reply."""

    token: str


class Probe(Tagged):
    """Put turns to a bot outside any game. Reply: probed. Missing parameters get defaults."""

    bot: str
    turns: list[Turn]
    timeout: Annotated[float, Meta(gt=0, le=1e9)] = 300.0


class OpenRun(Tagged):
    """Begin, or resume, a run that the scheduler drives, such as a tuning run. Reply: detail."""

    kind: str
    title: str = ""
    game: GameSpec | None = None
    recipe: Json = {}
    resume: Count | None = None


class SaveRun(Tagged):
    """Store an open run's progress in one transaction, and publish it. Reply: detail."""

    run: Count
    summary: Json
    step: Json | None = None
    """Appended to the run's public history."""
    state: Json | None = None
    """Replaces its private checkpoint."""
    status: Status = "running"
    error: str | None = None


class DeleteRuns(Tagged):
    """Remove runs with their matches: all of them or none. Reply: runs, those removed."""

    runs: list[Count]


# Replies.


class Feed(Tagged):
    """The whole present state, so that a spectator who missed frames has lost nothing."""

    runs: list[Run]
    """Those running and those lately ended."""
    bots: list[BotInfo]
    """Without their parameters."""
    glimpses: list[MatchSample]


class Bots(Tagged):
    """The connected bots."""

    bots: list[BotInfo]
    copies: dict[str, int] = {}
    """For ``starts_copies``: the token of each copy that is wanted, and its connections."""
    forfeits: list[str] = []
    """For ``own_bots``: a sentence for each new forfeit of those that are not bridged."""


class Runs(Tagged):
    """Stored runs."""

    runs: list[Run]


class Detail(Tagged):
    """A run. The rest goes to schedulers only; while the run lasts, to its own alone."""

    run: Run
    match: MatchSpec | None = None
    """With the seed filled in."""
    recipe: Json | None = None
    state: Json | None = None
    first_missing: int = 0
    """The number of the first set that a resumed match still lacks."""
    inputs: list[str] = []
    """The files that it reads, while its recipe is withheld from a scheduler."""


class Sets(Tagged):
    """Whole sets, in order."""

    sets: list[SetRecord]


class Steps(Tagged):
    """Part of a run's history."""

    steps: list[Json]


class Submissions(Tagged):
    """All that an entrant has submitted, oldest first."""

    submissions: list[Submission]


class Scores(Tagged):
    """The next sets of a match, already stored if the match is kept."""

    sets: list[SetScore]
    run: Run
    records: list[SetRecord] = []


class Ended(Tagged):
    """A match's last message. The run's status says how it ended."""

    run: Run


class Invited(Tagged):
    """Every bot that says hello with this token plays under this name."""

    name: str
    token: str


class Probed(Tagged):
    """The answers, in the order of the turns. A late or missing one holds an error."""

    answers: list[Answer]


InPlay = Turns | Events | Forfeited
ToBot = Welcome | Error | InPlay
Query = Watch | ListBots | ListRuns | GetRun | GetSets | GetSteps | GetSubmissions | Upload
Request = (
    Query | Schedule | Submit | Cancel | Invite | Dismiss | Probe | OpenRun | SaveRun | DeleteRuns
)
QueryReply = Feed | Bots | Runs | Detail | Sets | Steps | Submissions
Reply = Error | QueryReply | Scores | Ended | Invited | Probed
