"""Experiments whose results do not depend on the machine's speed."""
