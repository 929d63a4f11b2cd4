"""Where parts come from and where they go, and how many pieces pass their tests."""
