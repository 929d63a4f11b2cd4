"""`movdo`, the default algorithm: ruin and recreate with simulated annealing, compiled."""
