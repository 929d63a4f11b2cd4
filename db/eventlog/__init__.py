"""A live shop's events, and the checkpoints from which its state is folded."""
