"""Starting and supervising bots, with their logs and their sandbox."""
