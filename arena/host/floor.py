"""Sharing the bots among the running matches."""

import asyncio
import itertools
from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING

from arena.host.roster import Pool

if TYPE_CHECKING:
    from arena.host.dealer import Dealer


class Floor:
    """When a bot may have room, its matches each start a game in turn, longest waiting first."""

    def __init__(self) -> None:
        self._dealers: dict[Pool, set[Dealer]] = {}
        self._served: dict[Dealer, int] = {}
        self._clock = itertools.count()
        self._due: set[Pool] = set()

    def add(self, dealer: "Dealer") -> None:
        self._served[dealer] = next(self._clock)
        for pool in dealer.pools:
            self._dealers.setdefault(pool, set()).add(dealer)
        self.wake(dealer.pools)

    def remove(self, dealer: "Dealer") -> None:
        for pool in dealer.pools:
            self._dealers[pool].remove(dealer)
            if not self._dealers[pool]:
                del self._dealers[pool]
        del self._served[dealer]
        self.wake(dealer.pools)

    def wake(self, pools: Iterable[Pool]) -> None:
        """Note that these bots may have room for more games."""
        if not self._due:
            asyncio.get_running_loop().call_soon(self._fill)
        self._due.update(pools)

    def _fill(self) -> None:
        dealers = {dealer for pool in self._due for dealer in self._dealers.get(pool, ())}
        self._due.clear()
        queue = deque(sorted(dealers, key=self._served.__getitem__))
        while queue:
            if (dealer := queue.popleft()).start_game():
                self._served[dealer] = next(self._clock)
                queue.append(dealer)
