"""Back ends that prove what they find: the paper's MILP, and CP-SAT."""
