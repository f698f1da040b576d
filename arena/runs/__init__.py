"""The library: matches, tournaments and checks, and the runs that are stored."""
