"""The default algorithm: multi-objective vibration-damping optimisation, compiled."""
