"""Where the interface gets what it shows: an arena, a store, a file or a person's seat."""
