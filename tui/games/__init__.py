"""How each game is drawn and told."""
