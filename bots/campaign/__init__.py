"""Campaign's own learner and its ready-made agents."""
