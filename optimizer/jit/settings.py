"""What the user's environment says about compiling."""

from pathlib import Path

from platformdirs import user_cache_path

# The hooks into Numba that may be used, with commas between them, or `none`. By default, all.
HOOKS_VARIABLE = "SHOPTWIN_NUMBA_HOOKS"


def cache_folder() -> Path:
    """Where compiled kernels are kept: outside the install, which may be read-only."""
    return user_cache_path("shoptwin", appauthor=False) / "kernels"
