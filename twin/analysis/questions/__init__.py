"""The questions that replications answer: what if, how likely, by when, and which plan."""
