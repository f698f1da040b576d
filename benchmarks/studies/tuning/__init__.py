"""What the optimisers and the tuner's methods gain."""
