"""The workshop as the twin works with it: the shop, its setups and hours, events and plans."""
