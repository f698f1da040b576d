"""The compiled loops of the learning algorithms: arrays in and out, and no I/O."""
