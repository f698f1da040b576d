"""Games as files: what ``export`` writes and ``replay`` reads."""
