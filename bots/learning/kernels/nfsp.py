"""Neural fictitious self-play (Heinrich and Silver, 2016, Algorithm 1).

The samples of a mini-batch are tallied by slot, so that an information set that was drawn many
times passes through the network once. The gradient is the same.
"""

import math
from typing import NamedTuple

import numpy as np

from arena.kernels.jit import inlined, leaf
from arena.solving.graph import Coded, Graph, Indices, Vector
from bots.learning.network import Shape, add_gradient, forward, softmax
from bots.learning.selection import sample, total

REGISTERS = 6
TURNS, TRANSITIONS, CHOICES, UPDATES, LAST_SLOT, RESPONDING = range(REGISTERS)
"""A seat's counts, and its state within an episode."""
EXPLORING_EPISODES = 100_000
"""Beyond this many, ε falls as the inverse square root of the episodes played."""


class Settings(NamedTuple):
    """The constants of a run."""

    eta: float
    """The anticipatory parameter: the share of episodes played with the best response."""
    epsilon: float
    q_alpha: float
    policy_alpha: float
    batch: int
    """The size of a mini-batch. Each network gets two for every so many turns."""
    refresh: int
    """How many updates pass between refreshes of the target."""


class Agents(NamedTuple):
    """Both seats' networks and memories, by seat, and buffers."""

    shape: Shape
    coded: Coded
    q: Vector
    average: Vector
    target: Vector
    """Each information set's best action value, as of the last refresh."""
    transitions: Indices
    """The circular memory: a slot, and the seat's next node."""
    choices: Indices
    """The reservoir: the slots of best responses."""
    registers: Indices
    drawn: Vector
    returns: Vector
    """For each slot, how often it is in the mini-batch, and the sum of its targets."""
    gradient: Vector
    hidden: Vector
    scratch: Vector
    outputs: Vector
    values: Vector


@leaf
def self_play(
    graph: Graph,
    agents: Agents,
    settings: Settings,
    starts: Indices,
    done: int,
    rng: np.random.Generator,
) -> None:
    """Play an episode from each start, learning on the way."""
    for index in range(len(starts)):
        node = starts[index]
        epsilon = settings.epsilon / math.sqrt(1.0 + (done + index) / EXPLORING_EPISODES)
        for own in agents.registers:
            own[LAST_SLOT], own[RESPONDING] = -1, rng.random() < settings.eta
        while graph.infoset[node] >= 0:
            infoset = graph.infoset[node]
            seat = graph.seat[infoset]
            own = agents.registers[seat]
            _remember_transition(agents, seat, node)
            weights = agents.q[seat] if own[RESPONDING] else agents.average[seat]
            values = agents.values[: _rate(graph, agents, weights, infoset)]
            if own[RESPONDING]:
                explores = rng.random() < epsilon
                action = int(rng.random() * len(values)) if explores else _best(values)
                _remember_choice(agents, seat, graph.offsets[infoset] + action, rng.random())
            else:
                softmax(values)
                action = sample(values, rng.random())
            own[LAST_SLOT] = graph.offsets[infoset] + action
            own[TURNS] += 1
            if 2 * own[TURNS] % settings.batch < 2:  # Twice in every batch of turns.
                _update(graph, agents, settings, seat, rng)
            node = graph.children[graph.first[node] + action]
        for seat in range(2):
            _remember_transition(agents, seat, node)


@inlined
def _rate(graph: Graph, agents: Agents, weights: Vector, infoset: int) -> int:
    """Put a network's outputs for the legal actions in ``agents.values``; return how many."""
    low, high, coded = graph.offsets[infoset], graph.offsets[infoset + 1], agents.coded
    forward(agents.shape, weights, coded.inputs[coded.row[low]], agents.hidden, agents.outputs)
    for slot in range(low, high):
        agents.values[slot - low] = agents.outputs[coded.output[slot]]
    return int(high - low)


@leaf
def _best(values: Vector) -> int:
    best = 0
    for action in range(len(values)):
        if values[action] > values[best]:
            best = action
    return best


@inlined
def _remember_transition(agents: Agents, seat: int, node: int) -> None:
    own, memory = agents.registers[seat], agents.transitions[seat]
    if own[LAST_SLOT] >= 0:
        place = own[TRANSITIONS] % len(memory)
        memory[place, 0], memory[place, 1] = own[LAST_SLOT], node
        own[TRANSITIONS] += 1


@inlined
def _remember_choice(agents: Agents, seat: int, slot: int, draw: float) -> None:
    own, memory = agents.registers[seat], agents.choices[seat]
    place = own[CHOICES] if own[CHOICES] < len(memory) else int(draw * (own[CHOICES] + 1))
    if place < len(memory):
        memory[place] = slot
    own[CHOICES] += 1


@leaf
def _update(
    graph: Graph, agents: Agents, settings: Settings, seat: int, rng: np.random.Generator
) -> None:
    """Fit each of a seat's networks to a mini-batch from its memory, once that holds enough."""
    own, batch = agents.registers[seat], settings.batch
    transitions = agents.transitions[seat, : own[TRANSITIONS]]
    if len(transitions) >= batch:
        for _ in range(batch):
            place = int(rng.random() * len(transitions))
            slot, node = transitions[place, 0], transitions[place, 1]
            later, payoff = graph.infoset[node], (1 - 2 * seat) * graph.payoff[node]
            agents.drawn[slot] += 1.0
            agents.returns[slot] += payoff if later < 0 else agents.target[later]
        _fit(graph, agents, agents.q[seat], settings.q_alpha / batch, False)
        own[UPDATES] += 1
        if own[UPDATES] % settings.refresh == 0:
            for infoset in range(len(graph.seat)):
                if graph.seat[infoset] == seat:
                    values = agents.values[: _rate(graph, agents, agents.q[seat], infoset)]
                    agents.target[infoset] = values[_best(values)]
    choices = agents.choices[seat, : own[CHOICES]]
    if len(choices) >= batch:
        for _ in range(batch):
            agents.drawn[choices[int(rng.random() * len(choices))]] += 1.0
        _fit(graph, agents, agents.average[seat], settings.policy_alpha / batch, True)


@leaf
def _fit(graph: Graph, agents: Agents, weights: Vector, alpha: float, classify: bool) -> None:
    """Step toward the tallied batch, by log likelihood or else by squared error, and clear it."""
    coded, factors, gradient = agents.coded, agents.outputs, agents.gradient
    for infoset in range(len(graph.seat)):
        low, high = graph.offsets[infoset], graph.offsets[infoset + 1]
        samples = total(agents.drawn[low:high])
        if not samples:
            continue
        values = agents.values[: _rate(graph, agents, weights, infoset)]
        if classify:
            softmax(values)
        factors[:] = 0.0
        for slot in range(low, high):
            drawn, value = agents.drawn[slot], values[slot - low]
            error = drawn - samples * value if classify else agents.returns[slot] - drawn * value
            factors[coded.output[slot]] = error
            agents.drawn[slot], agents.returns[slot] = 0.0, 0.0
        row = coded.inputs[coded.row[low]]
        add_gradient(agents.shape, weights, row, agents.hidden, factors, gradient, agents.scratch)
    for i in range(len(weights)):
        weights[i] += alpha * gradient[i]
        gradient[i] = 0.0
