"""Seating unmodified players of the Annual Computer Poker Competition's protocol, version 2.0."""
