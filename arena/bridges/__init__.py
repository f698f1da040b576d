"""Bridges: each lets unmodified programs of one outside protocol play as bots."""
