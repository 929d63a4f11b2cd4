"""A checked problem, laid out as the arrays that kernels read."""
