"""McRaise with a look-ahead: information-set Monte Carlo tree search."""
