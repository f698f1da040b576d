"""What the user named: the specs of bots and games, their versions, and loading Python."""
