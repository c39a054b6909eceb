"""A few small neural networks with an absolute loss, averaged. They err elsewhere than trees, so an ensemble wins.

scikit-learn's network has no absolute loss, and a deep-learning library would be most of the trainer's image.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .spec import SEED, Examples

Floats = NDArray[np.float32]
# Each layer's weights and bias.
Layers = list[tuple[Floats, Floats]]

BATCH = 512
WARM_UP_STEPS = 200
STATISTICS_FROM = 50_000
ENCODED_AT_ONCE = 20_000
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
        # In slices, since the steps between take five times the matrix's memory.
        for start in range(0, len(features), ENCODED_AT_ONCE):
            rows = slice(start, start + ENCODED_AT_ONCE)
            filled = np.where(np.isnan(features[rows]), self.centre, features[rows])
            waves = np.sin(filled @ self.wave_rates + self.wave_phases)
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


def activations(layers: Layers, inputs: Floats) -> list[Floats]:
    """The inputs of each layer, and then the output."""
    values = [inputs]
    for at, (weights, bias) in enumerate(layers, 1):
        sums = values[-1] @ weights
        sums += bias
        values.append(sums if at == len(layers) else np.maximum(sums, 0, out=sums))
    return values


def gradients(layers: Layers, inputs: Floats, targets: Floats, shares: Floats) -> list[Floats]:
    *values, output = activations(layers, inputs)
    slope = (np.sign(output[:, 0] - targets) * shares)[:, None]
    found: list[Floats] = []
    for at in reversed(range(len(layers))):
        found[:0] = [values[at].T @ slope, slope.sum(axis=0)]
        if at > 0:
            slope = np.dot(slope, layers[at][0].T)
            slope *= values[at] > 0
    return found


def train(
    examples: Examples, sizes: list[int], epochs: int, rate: float, decay: float, dropout: float, seed: int
) -> Layers:
    """AdamW, at a rate that falls to nothing, which settles the fit without a validation set."""
    chance = np.random.default_rng(seed)
    layers: Layers = [
        (chance.normal(0, (2 / ins) ** 0.5, (ins, outs)).astype(np.float32), np.zeros(outs, np.float32))
        for ins, outs in pairwise([examples.features.shape[1], *sizes, 1])
    ]
    layers[-1][0][:] *= 0.1
    state = [(values, np.zeros_like(values), np.zeros_like(values)) for layer in layers for values in layer]
    order = np.concatenate([chance.permutation(len(examples.targets)) for _ in range(epochs)])
    batches = np.array_split(order, max(1, len(order) // BATCH))
    shares = examples.weights / (BATCH * examples.weights.mean())
    for step, rows in enumerate(batches, 1):
        pace = rate * min(1, step / WARM_UP_STEPS) * (1 - step / len(batches))
        inputs = examples.features.take(rows, axis=0)
        if dropout:
            inputs /= np.float32(1 - dropout)
            inputs *= chance.random(inputs.shape, np.float32) >= dropout
        slopes = gradients(layers, inputs, examples.targets[rows], shares[rows])
        for (values, mean, square), slope in zip(state, slopes, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            values -= pace * (mean / (np.sqrt(square) + 1e-8) + decay * values)
    return layers


@dataclass(frozen=True)
class Networks:
    encode: Encoding
    members: list[Layers]
    # The networks learn the target in this unit.
    unit: float

    def predict(self, features: Floats) -> Floats:
        inputs = self.encode(features)
        outputs: Floats = np.mean([activations(layers, inputs)[-1][:, 0] for layers in self.members], axis=0)
        return self.unit * outputs


def fit_networks(
    examples: Examples,
    *,
    members: int,
    sizes: list[int],
    epochs: int,
    rate: float,
    decay: float,
    waved: list[int],
    dropout: float = 0,
) -> Networks:
    """`dropout` is the share of inputs blanked at each step, which keeps a network from learning days by heart."""
    encode = encoding_for(examples.features, waved)
    unit = float(examples.targets.std()) or 1.0
    encoded = Examples(encode(examples.features), examples.targets / np.float32(unit), examples.weights)
    trained = [train(encoded, sizes, epochs, rate, decay, dropout, SEED + at) for at in range(members)]
    return Networks(encode, trained, unit)
