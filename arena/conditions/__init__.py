"""How games are played: pairing, clocks, adjudication, luck and the sandbox's limits."""
