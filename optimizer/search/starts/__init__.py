"""The schedules that an annealing run starts from."""
