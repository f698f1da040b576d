"""The built-in players and their trainers."""

from arena.packages import users_folders

# Python prefers this package to a user's own bots/ if that has no __init__.py. Theirs comes first.
__path__[:0] = users_folders(__name__)
