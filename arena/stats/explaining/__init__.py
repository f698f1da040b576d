"""Splitting a result: by where two bots first differ, or by a tag."""
