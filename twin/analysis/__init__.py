"""Questions asked of a shop: what if, how likely, why late, by when, and how far from the plan."""
