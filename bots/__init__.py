"""The built-in players and their trainers."""
