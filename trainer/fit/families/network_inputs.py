"""How features become a network's inputs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..spec import SEED, Floats

STATISTICS_FROM = 50_000
ENCODED_AT_ONCE = 4096
CYCLES = (1, 2, 3, 5, 8, 13, 21, 34, 55, 89)


@dataclass(frozen=True)
class Encoding:
    """Fills gaps with the median, and squashes outliers. Some columns also become waves, to tell their values apart."""

    centre: Floats
    scale: Floats
    wave_rates: NDArray[np.float64]
    wave_phases: NDArray[np.float64]

    def __call__(self, features: Floats) -> Floats:
        encoded = np.empty((len(features), len(self.centre) + len(self.wave_phases)), np.float32)
        waved = np.flatnonzero(self.wave_rates.any(axis=1))
        # In slices, since the steps between take five times the matrix's memory.
        for start in range(0, len(features), ENCODED_AT_ONCE):
            rows = slice(start, start + ENCODED_AT_ONCE)
            filled = np.where(np.isnan(features[rows]), self.centre, features[rows])
            angles = filled[:, waved] @ self.wave_rates[waved] + self.wave_phases
            waves = np.sin(angles.astype(np.float32))
            encoded[rows] = np.hstack([np.arcsinh((filled - self.centre) / self.scale), waves])
        return encoded


def encoding_for(features: Floats, waved: list[int]) -> Encoding:
    some = features[np.random.default_rng(SEED).integers(len(features), size=STATISTICS_FROM)]
    some[:, np.isnan(some).all(axis=0)] = 0
    least, lower, centre, upper, most = np.nanpercentile(some, [0, 25, 50, 75, 100], axis=0).astype(np.float32)
    # A column that never varied taught nothing, so an infinite scale hides whatever it holds later.
    scale = np.select([upper > lower, most > least], [upper - lower, np.nanstd(some, axis=0)], np.inf)
    rates = np.zeros((some.shape[1], len(waved), len(CYCLES), 2))
    for at, column in enumerate(waved):
        # A little over the range, so that its two ends are not one point of every wave.
        period = 1.01 * float(most[column] - least[column]) or np.inf
        rates[column, at] = 2 * np.pi * np.array(CYCLES)[:, None] / period
    phases = np.tile([0, np.pi / 2], len(waved) * len(CYCLES))
    return Encoding(centre, scale.astype(np.float32), rates.reshape(some.shape[1], -1), phases)
