"""A player of the ACPC protocol, version 2.0, that knows nothing of this arena.

    arena match holdem "acpc:python examples/bots/acpc_player.py holdem 2 {host} {port}" caller

As the protocol asks, it works out from the betting whose turn it is. It raises with an ace, and
else calls.
"""

import socket
import sys


def to_act(game: str, players: int, betting: str) -> int | None:
    """Return the position that must act, or None if the hand is over."""
    live = list(range(players))
    for number, actions in enumerate(betting.split("/")):
        blinds = game == "holdem" and number == 0
        first = (1 if players == 2 else 2) if blinds else 0
        queue = sorted(live, key=lambda position: (position - first) % players)
        waiting = len(queue)
        for action in actions:
            position = queue.pop(0)
            waiting = len(queue) if action == "r" else waiting - 1
            if action == "f":
                live.remove(position)
            else:
                queue.append(position)
    return queue[0] if waiting and len(live) > 1 else None


def main(game: str, players: str, host: str, port: str) -> None:
    with socket.create_connection((host, int(port))) as dealer:
        dealer.sendall(b"VERSION:2.0.0\r\n")
        for line in dealer.makefile():
            state = line.strip()
            if not state.startswith("MATCHSTATE:"):
                continue
            _, position, _hand, betting, cards = state.split(":")
            if to_act(game, int(players), betting) == int(position):
                hole = cards.split("/")[0].split("|")[int(position)]
                # The dealer takes a raise that is not allowed for a call.
                dealer.sendall(f"{state}:{'r' if 'A' in hole else 'c'}\r\n".encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
