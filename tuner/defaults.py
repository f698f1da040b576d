"""The defaults of ``arena tune``, which its help quotes without waiting for numpy."""

GAMES = 20_000
OPTIMIZER = "rspsa-fit"
DEALS = 1
REUSE = 0.5
MONITOR = 0.08
LEAST_TEST_GAMES, MOST_TEST_GAMES = 400, 100_000
