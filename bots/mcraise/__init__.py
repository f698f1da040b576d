"""McRaise (Kocsis and Szepesvári, 2006), and the players built on it."""
