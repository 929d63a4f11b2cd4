"""Taguchi's L9 design over the four parameters of the published MOVDO (the paper's Table 3)."""

from collections.abc import Sequence

import numpy as np

LEVELS: dict[str, tuple[int, int, int]] = {
    "amplitude": (5, 10, 20),
    "sigma": (1, 5, 10),
    "damping": (30, 50, 100),
    "moves": (40, 60, 80),
}

SYMBOLS = {"amplitude": "A0", "sigma": "σ", "damping": "γ", "moves": "L"}

# Any two columns hold every pair of levels exactly once.
L9 = tuple((a, b, (a + b) % 3, (2 * a + b) % 3) for a in range(3) for b in range(3))


def trials() -> list[dict[str, int]]:
    return [{name: LEVELS[name][level] for name, level in zip(LEVELS, row, strict=True)} for row in L9]


def signal_to_noise(responses: Sequence[float]) -> float:
    """The smaller-is-better ratio, in decibels: the higher, the better."""
    # A trial that always hits the ideal point would have no finite ratio.
    return float(-10 * np.log10(max(float(np.mean(np.square(responses))), 1e-6)))


def main_effects(ratios: Sequence[float]) -> dict[str, list[float]]:
    """For each parameter, the mean ratio of the three trials at each of its levels."""
    levels, values = np.array(L9), np.array(ratios)
    return {
        name: [float(values[levels[:, column] == level].mean()) for level in range(3)]
        for column, name in enumerate(LEVELS)
    }


def best_levels(effects: dict[str, list[float]]) -> dict[str, int]:
    return {name: LEVELS[name][int(np.argmax(means))] for name, means in effects.items()}
