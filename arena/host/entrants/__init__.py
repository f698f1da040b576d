"""What an arena does for entrants: those who submit with a bot's token."""
