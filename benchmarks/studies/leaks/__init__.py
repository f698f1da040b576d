"""Whether ``arena explain`` names planted leaks, and stays quiet where there are none."""
