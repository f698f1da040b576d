"""What an arena decides, with no I/O and no clock: the time is always an argument."""
