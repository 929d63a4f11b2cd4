"""The workshop: scenario, state, simulation, validation and analysis."""
