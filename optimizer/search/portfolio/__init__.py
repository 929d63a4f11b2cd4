"""Which annealing runs are made, and the workers that make them side by side."""
