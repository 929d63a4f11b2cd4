from hypothesis.internal.conjecture import providers

# Hypothesis also draws the constants of whichever of our modules are loaded, so that even a derandomized
# test would get other examples depending on the tests that ran before it in its process.
assert hasattr(providers, "_get_local_constants")
providers._get_local_constants = lambda: providers._local_constants
