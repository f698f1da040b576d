"""McRaise with a tree search, and opponent models that it chooses as it plays."""
