"""The server: connections, refereeing, pairing and clocks."""
