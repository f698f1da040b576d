"""Campaign's own learner and its ready-made bots."""
