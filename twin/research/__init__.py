"""The paper's experiments on scenarios: generating, comparing, tuning, and checking plans by its MILP."""
