"""One multilayer perceptron with an absolute loss, trained by optax's AdamW."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil
from typing import Any

import jax
import numpy as np
import optax

from ..spec import Examples, Floats

# Or every batch of a fit would be queued, and held in memory, at once.
jax.config.update("jax_cpu_enable_async_dispatch", False)  # type: ignore[no-untyped-call]

# Each layer's weights and bias.
Layers = list[tuple[Floats, Floats]]

BATCH = 512
# Steps in one compiled call. With a fixed shape, the step is compiled once for every fit of a size.
STEPS_AT_ONCE = 16
WARM_UP_STEPS = 200


@dataclass(frozen=True)
class Schedule:
    epochs: float
    rate: float
    decay: float
    # The share of inputs blanked at each step, which keeps a network from learning days by heart.
    dropout: float = 0


def initial_layers(sizes: list[int], seed: int) -> Layers:
    """He's initialisation, with an output that starts near zero."""
    chance = np.random.default_rng(seed)
    layers = [
        (chance.normal(0, (2 / ins) ** 0.5, (ins, outs)).astype(np.float32), np.zeros(outs, np.float32))
        for ins, outs in pairwise([*sizes, 1])
    ]
    layers[-1][0][:] *= 0.1
    return layers


def output_of(layers: Layers, inputs: Any) -> Any:
    """For NumPy's arrays and for JAX's."""
    for weights, bias in layers[:-1]:
        inputs = inputs @ weights + bias
        inputs = inputs * (inputs > 0)
    weights, bias = layers[-1]
    return (inputs @ weights + bias)[:, 0]


def optimizer(rate: Any, decay: float) -> Any:
    return optax.adamw(rate, b2=0.99, weight_decay=decay)


@partial(jax.jit, static_argnames="decay")
def take_steps(state: tuple[Layers, Any], batches: tuple[Floats, ...], decay: float) -> Any:
    def step(state: tuple[Layers, Any], batch: tuple[Floats, ...]) -> tuple[Any, None]:
        (layers, moments), (inputs, targets, weights, rate) = state, batch
        slopes = jax.grad(lambda layers: (weights * abs(output_of(layers, inputs) - targets)).mean())(layers)
        updates, moments = optimizer(rate, decay).update(slopes, moments, layers)
        return (optax.apply_updates(layers, updates), moments), None

    return jax.lax.scan(step, state, batches)[0]


def train(layers: Layers, examples: Examples, schedule: Schedule, seed: int) -> Layers:
    """The rate falls to nothing, which settles the fit without a validation set."""
    chance = np.random.default_rng(seed)
    count, width = examples.features.shape
    chunk = STEPS_AT_ONCE * BATCH
    calls = ceil(schedule.epochs * count / chunk)
    order = np.concatenate([chance.permutation(count) for _ in range(ceil(calls * chunk / count))])
    steps = np.arange(1, calls * STEPS_AT_ONCE + 1)
    rates = schedule.rate * np.minimum(1, steps / min(WARM_UP_STEPS, len(steps) / 10)) * (1 - steps / len(steps))
    weights = examples.weights / examples.weights.mean()
    # Drawing a mask for every step would take a third of the fit, so each call takes a window of these.
    masks = (chance.random((2 * chunk, width), np.float32) >= schedule.dropout) / np.float32(1 - schedule.dropout)

    state = (layers, optimizer(schedule.rate, schedule.decay).init(layers))
    for call, call_rates in enumerate(rates.astype(np.float32).reshape(calls, STEPS_AT_ONCE)):
        rows = order[call * chunk : (call + 1) * chunk].reshape(STEPS_AT_ONCE, BATCH)
        inputs = examples.features.take(rows, axis=0)
        if schedule.dropout:
            inputs *= masks[chance.integers(chunk) :][:chunk].reshape(inputs.shape)
        state = take_steps(state, (inputs, examples.targets[rows], weights[rows], call_rates), schedule.decay)
    return [(np.asarray(matrix), np.asarray(bias)) for matrix, bias in state[0]]
