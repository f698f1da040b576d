"""Running a bot under bubblewrap, where it sees only its own files and reaches only the arena."""
