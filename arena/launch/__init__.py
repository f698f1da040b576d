"""Starting and supervising bot processes, on the user's side."""
