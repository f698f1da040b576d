"""Neural fictitious self-play (Heinrich and Silver, 2016, Algorithm 1)."""

import math
from typing import NamedTuple

import numpy as np

from arena.jit import leaf
from bots.learning.graph import Coded, Graph, Indices, Vector
from bots.learning.network import Shape, add_gradient, forward, softmax
from bots.learning.selection import inlined, sample

TURNS, TRANSITIONS, CHOICES, UPDATES, LAST_SET, LAST_ACTION, RESPONDING = range(7)
"""A seat's counts, and its state within an episode."""
REGISTERS = 7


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
    """How many updates pass between copies to the target network."""


class Agents(NamedTuple):
    """Both seats' networks and memories, by seat, and buffers."""

    shape: Shape
    coded: Coded
    q: Vector
    target: Vector
    average: Vector
    transitions: Indices
    """The circular memory: information set, action, and the seat's next node."""
    choices: Indices
    """The reservoir of best responses: information set and action."""
    registers: Indices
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
        epsilon = settings.epsilon / math.sqrt(1.0 + (done + index) / 1e5)
        for own in agents.registers:
            own[LAST_SET], own[RESPONDING] = -1, rng.random() < settings.eta
        while graph.infoset[node] >= 0:
            infoset = graph.infoset[node]
            seat = graph.seat[infoset]
            own = agents.registers[seat]
            _remember_transition(agents, seat, node)
            if own[RESPONDING]:
                values = agents.values[: _rate(graph, agents, agents.q[seat], infoset)]
                explores = rng.random() < epsilon
                action = int(rng.random() * len(values)) if explores else _best(values)
                _remember_choice(agents, seat, infoset, action, rng.random())
            else:
                values = agents.values[: _rate(graph, agents, agents.average[seat], infoset)]
                softmax(values)
                action = sample(values, rng.random())
            own[LAST_SET], own[LAST_ACTION] = infoset, action
            own[TURNS] += 1
            if 2 * own[TURNS] % settings.batch < 2:
                _fit_q(graph, agents, settings, seat, rng)
                _fit_average(graph, agents, settings, seat, rng)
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
    if own[LAST_SET] >= 0:
        entry = memory[own[TRANSITIONS] % len(memory)]
        entry[0], entry[1], entry[2] = own[LAST_SET], own[LAST_ACTION], node
        own[TRANSITIONS] += 1


@inlined
def _remember_choice(agents: Agents, seat: int, infoset: int, action: int, draw: float) -> None:
    own, memory = agents.registers[seat], agents.choices[seat]
    place = own[CHOICES] if own[CHOICES] < len(memory) else int(draw * (own[CHOICES] + 1))
    if place < len(memory):
        memory[place, 0], memory[place, 1] = infoset, action
    own[CHOICES] += 1


@leaf
def _fit_q(
    graph: Graph, agents: Agents, settings: Settings, seat: int, rng: np.random.Generator
) -> None:
    """Take one step of fitted Q-learning on a mini-batch."""
    own, memory, q = agents.registers[seat], agents.transitions[seat], agents.q[seat]
    size = min(own[TRANSITIONS], len(memory))
    if size < settings.batch:
        return
    for _ in range(settings.batch):
        entry = memory[int(rng.random() * size)]
        infoset, action, node = entry[0], entry[1], entry[2]
        if graph.infoset[node] < 0:
            target = (1 - 2 * seat) * graph.payoff[node]
        else:
            values = agents.values[: _rate(graph, agents, agents.target[seat], graph.infoset[node])]
            target = values[_best(values)]
        values = agents.values[: _rate(graph, agents, q, infoset)]
        error = target - values[action]
        values[:] = 0.0
        values[action] = error
        _add_gradient(graph, agents, q, infoset)
    _ascend(q, agents.gradient, settings.q_alpha / settings.batch)
    own[UPDATES] += 1
    if own[UPDATES] % settings.refresh == 0:
        for i in range(len(q)):
            agents.target[seat, i] = q[i]


@leaf
def _fit_average(
    graph: Graph, agents: Agents, settings: Settings, seat: int, rng: np.random.Generator
) -> None:
    """Take one step toward the likelihood of a mini-batch of past best responses."""
    memory, average = agents.choices[seat], agents.average[seat]
    size = min(agents.registers[seat, CHOICES], len(memory))
    if size < settings.batch:
        return
    for _ in range(settings.batch):
        entry = memory[int(rng.random() * size)]
        values = agents.values[: _rate(graph, agents, average, entry[0])]
        softmax(values)
        for action in range(len(values)):
            values[action] = (action == entry[1]) - values[action]
        _add_gradient(graph, agents, average, entry[0])
    _ascend(average, agents.gradient, settings.policy_alpha / settings.batch)


@inlined
def _add_gradient(graph: Graph, agents: Agents, weights: Vector, infoset: int) -> None:
    """Back-propagate the errors that have replaced the values of the last ``_rate``."""
    low, coded, factors = graph.offsets[infoset], agents.coded, agents.outputs
    factors[:] = 0.0
    for slot in range(low, graph.offsets[infoset + 1]):
        factors[coded.output[slot]] = agents.values[slot - low]
    inputs, gradient = coded.inputs[coded.row[low]], agents.gradient
    add_gradient(agents.shape, weights, inputs, agents.hidden, factors, gradient, agents.scratch)


@leaf
def _ascend(weights: Vector, gradient: Vector, alpha: float) -> None:
    for i in range(len(weights)):
        weights[i] += alpha * gradient[i]
        gradient[i] = 0.0
