"""Best responses to a bot: exact in small games, and local in large poker games."""
