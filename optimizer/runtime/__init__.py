"""What every algorithm runs on: random numbers, budgets and threads."""
