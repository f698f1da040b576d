"""Playing a match through the user's referee program, one process a game."""
