import pytest

from arena.host.core.arena import GAMES_BESIDE_CLOCKS
from protocol.records import Adjudication, Clock, ResignRule
from tests.host.core.simulation import Crash, Simulation, seeded
from tests.support import match_of


def forfeits_in(sets):
    return [forfeit for each in sets for leg in each.legs for forfeit in leg.forfeits or ()]


def take_crashes(sets):
    """Return the entrant of each crash, and leave the sets as if there had been none."""
    legs = [leg for each in sets for leg in each.legs]
    crashed = sorted(leg.seats[seat] for leg in legs for seat in leg.crashes or ())
    for leg in legs:
        leg.crashes = None
    return crashed


def calm_sets(match):
    world = Simulation()
    for entrant in match.bots:
        world.bot(entrant.bot)
    return world.play(match)[1]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("game", "names"), [("leduc", "ab"), ("holdem", "abc"), ("pennies", "ab")])
def test_no_schedule_of_delays_and_losses_changes_a_result(game, names, seed):
    match = match_of(game, *names, sets=15)
    world = Simulation(seed)
    rng = world.rng
    bots = [
        world.bot(
            name,
            restart=rng.uniform(0, 0.3),
            batch=rng.choice([1, 3, 64]),
            tables=rng.choice([None, 2, 4]),
            events=rng.random() < 0.5,
        )
        for name in names
        for _ in range(rng.randint(1, 3))
    ]
    for name in names:  # Once each: a turn that is alone at two losses is taken for their cause.
        victim = rng.choice([bot for bot in bots if bot.name == name])
        world.after(rng.uniform(0, 0.05), victim.disconnect)
    ledger, sets = world.play(match)
    assert ledger.outcome == "finished"
    assert take_crashes(sets) == list(range(len(names)))
    assert [bot.crashes for bot in ledger.summary(1).bots] == [1] * len(names)
    assert sets == calm_sets(match)
    assert sum(bot.losses for bot in bots) == len(names)
    assert all(bot.most_open <= bot.hello.batch for bot in bots)
    assert [connection.seats for connection in world.bots] == [0] * len(world.bots)


@pytest.mark.parametrize("seed", range(5))
def test_only_the_turn_that_crashes_a_bot_is_forfeited(seed):
    match = match_of("leduc", "a", "b", sets=40)
    calm = Simulation()
    probe, _ = calm.bot("a"), calm.bot("b")
    calm.play(match)
    fatal = probe.turns[60]

    def fragile(turn):
        if (turn.seed, turn.decision) == (fatal.seed, fatal.decision):
            raise Crash
        return seeded(turn)

    world = Simulation(seed)
    bot = world.bot("a", fragile, batch=16, think=lambda turn: world.rng.uniform(0, 0.001))
    world.bot("b", batch=16, think=lambda turn: 0.0001)
    _, sets = world.play(match)
    assert bot.most_open > 1
    assert [forfeit.reason for forfeit in forfeits_in(sets)] == ["crash"]
    assert take_crashes(sets) == [0] * bot.losses
    assert sum(ours != theirs for ours, theirs in zip(sets, calm_sets(match))) == 1


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("when", [0.5, 1.5], ids=["on its turn", "on its opponent's"])
def test_a_bot_that_plays_one_game_at_a_time_loses_that_game(when, workers):
    world = Simulation()
    slow = {"policy": lambda turn: turn.legal[0], "think": lambda turn: 1.0, "tables": 1}
    bots = [world.bot(name, **slow) for name in "ab" * workers]
    world.after(when, bots[0].disconnect)
    match = match_of("loa", "a", "b", sets=3, adjudication=Adjudication(max_moves=4))
    ledger, sets = world.play(match)
    assert [(x.crashes, x.forfeit_reasons) for x in ledger.summary(1).bots] == [
        (1, {"crash": 1}),
        (0, {}),
    ]
    assert [leg.crashes is None for x in sets for leg in x.legs] == [False, *[True] * 5]


def test_crashes_at_once_are_each_counted_in_their_own_game():
    world = Simulation()
    slow = {"policy": lambda turn: turn.legal[0], "think": lambda turn: 1.0, "tables": 1}
    for bot in [world.bot(name, **slow) for name in "abab"][::2]:
        world.after(0.5, bot.disconnect)
    _, sets = world.play(match_of("loa", "a", "b", sets=1, adjudication=Adjudication(max_moves=4)))
    assert [leg.crashes for leg in sets[0].legs] == [[0], [1]]


def test_no_game_is_lost_by_bots_that_end_with_their_command():
    world = Simulation()
    bots = [world.bot(name, think=lambda turn: 1.0, tables=1, restart=None) for name in "ab"]
    ledger = world.start(match_of("kuhn", "a", "b", pairing="none"))
    world.run(until=lambda: world.now > 0.5)
    for bot in bots:
        bot.disconnect()
    ledger.stop()
    assert ledger.take_news() == ([], [])


def test_nor_by_one_that_ends_while_its_opponent_thinks():
    world = Simulation()
    world.bot("a", lambda turn: "raise", think=lambda turn: 1.0, tables=1)
    world.after(0.5, world.bot("b", tables=1, restart=None).disconnect)
    ledger = world.start(match_of("kuhn", "a", "b", pairing="none"))
    world.run(until=lambda: world.now > 2)
    ledger.stop()
    assert ledger.take_news() == ([], [])


def test_a_restart_after_a_hang_is_no_crash_of_any_worker():
    world = Simulation()
    delays = iter([1e6])
    world.bot("a", think=lambda turn: next(delays, 0.5), tables=1)
    world.after(6.5, world.bot("a", think=lambda turn: 0.5, tables=1).disconnect)
    world.bot("b")
    ledger, _ = world.play(match_of("kuhn", "a", "b", sets=20, timeout=1.0))
    assert [(x.crashes, x.forfeit_reasons) for x in ledger.summary(1).bots[:1]] == [
        (0, {"late": 1})
    ]


@pytest.mark.parametrize("shared", [None, Clock(base=60, increment=1, margin=0.5)])
def test_a_bots_own_clock_follows_it_from_seat_to_seat(shared):
    world = Simulation()
    quick, other = (world.bot(name, lambda turn: "call", think=lambda turn: 0.8) for name in "ab")
    match = match_of("holdem", "a", "b", sets=1, clock=shared, margin=0.5)
    match.bots[0].clock = Clock(base=2, increment=0.25)
    ledger, _ = world.play(match)
    assert {turn.time_left for turn in quick.turns if not turn.decision} == {2.25}
    assert {turn.time_left for turn in other.turns if not turn.decision} == {shared and 61}
    assert {x.increments and x.increments[1 - x.seat] for x in quick.turns} == {shared and 1}
    assert [bot.forfeits for bot in ledger.summary(1).bots] == [0, 0]  # By the margin.


def test_a_bot_that_never_gives_a_score_is_named_if_a_rule_needs_one():
    def warnings(**rules):
        world = Simulation()
        world.bot("mute")
        match = match_of("loa", "mute", "mute", sets=1, adjudication=Adjudication(**rules))
        return " ".join(world.play(match)[0].summary(1).warnings)

    assert "mute gave no score" in warnings(resign=ResignRule(1, 100), max_moves=2)
    assert "score" not in warnings(max_moves=2)


def test_turns_that_wait_behind_others_are_not_timed():
    world = Simulation()
    bot = world.bot("a", think=lambda turn: 0.9, batch=8)
    _, sets = world.play(match_of("pennies", "a", "a", timeout=1.0))
    assert bot.most_open > 1
    assert forfeits_in(sets) == []


def test_a_late_turn_costs_one_game_and_not_those_behind_it():
    world = Simulation()
    delays = iter([0.01] * 30 + [4.0])
    world.bot("a", think=lambda turn: next(delays, 0.01), batch=8)
    world.bot("b", batch=8)
    _, sets = world.play(match_of("kuhn", "a", "b", sets=40, timeout=1.0))
    assert [forfeit.reason for forfeit in forfeits_in(sets)] == ["late"]


def test_a_hung_bot_is_mentioned_then_dropped_then_given_up():
    world = Simulation()
    world.bot("hung", think=lambda turn: 1e6, restart=None)
    world.bot("b")
    ledger, _ = world.play(match_of("kuhn", "hung", "b"))
    assert ledger.run.culprit == 0 and "stayed silent" in ledger.run.error
    assert len(world.notices) == 1 and "hung has not answered for 30 s" in world.notices[0]
    assert world.now == pytest.approx(300 + 5 + 30, abs=0.5)


@pytest.mark.parametrize(("away", "outcome"), [(29.0, "finished"), (31.0, "failed")])
def test_a_match_waits_out_the_grace_period_and_no_longer(away, outcome):
    world = Simulation()
    world.after(0.05, world.bot("a", restart=away).disconnect)
    assert world.play(match_of("kuhn", "a", "a"))[0].outcome == outcome


def test_a_clock_is_charged_exactly():
    world = Simulation()
    bot = world.bot("a", lambda turn: "call", think=lambda turn: 2.0, batch=8)
    world.play(match_of("holdem", "a", "a", sets=2, clock=Clock(base=10, increment=0.5)))
    assert {(turn.decision, turn.time_left) for turn in bot.turns} == {
        (0, 10.5),
        (1, 9),
        (2, 7.5),
        (3, 6),
    }
    assert bot.most_open == 1


@pytest.mark.parametrize(
    ("began", "ended", "lost"),
    [(0, 0.2, False), (0.4, 0.6, True), (0.8, 1.0, False)],
    ids=["as the turn is sent", "as the bot thinks", "as the answer waits"],
)
def test_the_arenas_lag_is_charged_only_while_a_bot_is_surely_thinking(began, ended, lost):
    world = Simulation()
    for name in "ab":
        bot = world.bot(name, think=lambda turn: 1.05)
        bot.connection.charge_lag(lambda: 10 * (min(max(world.now, began), ended) - began))
    match = match_of("pennies", "a", "b", sets=1, pairing="none", clock=Clock(per_move=2))
    assert bool(forfeits_in(world.play(match)[1])) == lost


def test_an_untimed_match_keeps_few_games_open_beside_a_timed_one():
    def most_seats(clock):
        world = Simulation()
        busy = world.bot("a", think=lambda turn: 1e-5, batch=256)
        world.bot("b", think=lambda turn: 1)
        world.start(match_of("kuhn", "b", "b", sets=1, clock=clock))
        world.play(match_of("kuhn", "a", "a", sets=300))
        return busy.most_seats

    assert most_seats(Clock(per_move=2)) <= 2 * GAMES_BESIDE_CLOCKS < most_seats(None)


def test_a_turn_shows_every_clock_and_the_moves_until_its_own_is_renewed():
    world = Simulation()
    bot = world.bot("a", lambda turn: "call", think=lambda turn: 1.0 + turn.seat)
    clock = Clock(base=10, increment=0.5, moves=2)
    world.play(match_of("holdem", "a", "a", sets=1, pairing="none", clock=clock))
    assert [(turn.seat, turn.moves_to_go, turn.clocks) for turn in bot.turns] == [
        (1, 2, [10.5, 10.5]),
        (0, 2, [10.5, 9]),
        (0, 1, [10, 9]),
        (1, 1, [19.5, 9]),
        (0, 2, [19.5, 17.5]),
        (1, 2, [19, 17.5]),
        (0, 1, [19, 16]),
        (1, 1, [28.5, 16]),
    ]
    assert all(turn.time_left == turn.clocks[turn.seat] for turn in bot.turns)


@pytest.mark.parametrize("clock", [None, Clock(per_move=1)])
def test_without_a_base_time_a_turn_has_no_clocks(clock):
    world = Simulation()
    bot = world.bot("a")
    world.play(match_of("kuhn", "a", "a", sets=1, clock=clock))
    assert {(turn.clocks, turn.moves_to_go) for turn in bot.turns} == {(None, None)}


@pytest.mark.parametrize(("names", "tables", "each"), [("ab", 1, 4), ("aa", None, 4), ("aa", 1, 8)])
def test_under_a_clock_every_connection_is_kept_in_one_game(names, tables, each):
    world = Simulation()
    for name in sorted(set(names)) * each:
        world.bot(name, tables=tables, batch=8)
    ledger = world.start(match_of("leduc", *names, sets=100, clock=Clock(base=60)))
    thinking = set()

    def count():
        thinking.add(sum(not connection.idle for connection in world.bots))
        return ledger.next_number > 50

    world.run(until=count)
    assert thinking == {4}


def test_a_bot_that_is_late_after_every_restart_is_told_why_and_soon():
    world = Simulation()
    bot = world.bot("warm", think=lambda turn: 9.0)
    world.bot("b")
    ledger, _ = world.play(match_of("pennies", "warm", "b", sets=500, clock=Clock(per_move=1)))
    assert ledger.run.culprit == 0 and bot.losses == 3
    assert "It was restarted 3 times." in ledger.run.error and "`prepare`" in ledger.run.error


@pytest.mark.parametrize(("clock", "outcome"), [(Clock(per_move=1), "finished"), (None, "failed")])
def test_a_bot_that_is_always_late_loses_on_time_only_if_there_is_a_clock(clock, outcome):
    world = Simulation()
    world.bot("slow", think=lambda turn: 1.5)
    world.bot("b")
    ledger, sets = world.play(match_of("pennies", "slow", "b", sets=1, clock=clock, timeout=1.2))
    assert ledger.outcome == outcome and len(forfeits_in(sets)) == 2


def test_one_slow_first_turn_after_a_restart_does_not_end_the_match():
    world = Simulation()
    delays = iter([9.0, 0.0, 2.0])
    world.bot("warm", think=lambda turn: next(delays, 0.01))
    world.bot("b")
    ledger, sets = world.play(match_of("pennies", "warm", "b", clock=Clock(per_move=1)))
    assert ledger.outcome == "finished" and len(forfeits_in(sets)) == 2


def test_a_bot_that_keeps_crashing_has_its_restarts_counted_and_gets_no_advice_on_set_up():
    def crashing(turn):
        raise Crash

    world = Simulation()
    bot = world.bot("a", crashing)
    world.bot("b")
    ledger, _ = world.play(match_of("pennies", "a", "b"))
    assert ledger.run.error.endswith(f"It was restarted {bot.losses - 1} times.")


@pytest.mark.parametrize(("learns", "lost"), [(True, True), (True, False), (False, True)])
def test_a_match_warns_if_a_learner_was_restarted(learns, lost):
    world = Simulation()
    world.bot("a")
    bot = world.bot("b", think=lambda turn: 1.0, learns=learns)
    if lost:
        world.after(3.5, bot.disconnect)
    ledger, _ = world.play(match_of("kuhn", "a", "b", sets=10, pairing="none"))
    said = [each for each in ledger.summary(1).warnings if each.startswith("b was restarted")]
    assert (ledger.outcome, len(said)) == ("finished", learns and lost)


def test_a_lost_connection_does_not_give_back_the_time_used():
    world = Simulation()
    bot = world.bot("a", think=lambda turn: 4.0)
    world.after(3.0, bot.disconnect)
    world.play(match_of("kuhn", "a", "a", sets=1, pairing="none", clock=Clock(base=60)))
    assert (bot.turns[1].time_left, bot.turns[1].clocks) == (57, [57, 60])


def test_a_slow_connection_does_not_hoard_games():
    world = Simulation()
    slow = world.bot("a", think=lambda turn: 0.5, batch=512)
    fast = world.bot("a", think=lambda turn: 0.001, batch=512)
    world.play(match_of("kuhn", "a", "a", sets=500))
    assert slow.most_seats <= 4 and fast.most_seats > 30


def test_play_waits_for_the_store():
    world = Simulation(sets_ahead=10)
    world.bot("a")
    ledger = world.start(match_of("kuhn", "a", "a", sets=100))
    world.run(until=lambda: world.now > 60)
    assert ledger.next_number == 11


def test_a_stopped_match_frees_its_seats_and_ignores_its_answers():
    world = Simulation()
    world.bot("a", tables=2)
    first = world.start(match_of("leduc", "a", "a", sets=1000))
    world.run(until=lambda: first.next_number == 3)
    first.stop()
    match = match_of("kuhn", "a", "a")
    assert world.play(match)[1] == calm_sets(match_of("kuhn", "a", "b"))
    assert first.next_number == 3


@pytest.mark.parametrize("redeals", [None, 0])
def test_a_gap_that_will_get_new_deals_is_not_left_among_quicker_games(redeals):
    world = Simulation()
    world.bot("a", think=lambda turn: 50)
    quick = world.bot("a", think=lambda turn: 0.01)
    ledger = world.start(match_of("kuhn", "a", "a", sets=99, redeals=redeals))
    world.run(until=lambda: len(quick.turns) > 100)
    ledger.stop()
    numbers = [each.number for each in ledger.take_news()[1]]
    assert (numbers == list(range(len(numbers)))) == (redeals == 0)
