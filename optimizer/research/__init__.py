"""The paper's instances, metrics and design of experiments."""
