"""A few small neural networks, averaged. They err elsewhere than trees, so an ensemble wins.

A warm start trains the checkpoint's networks further.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields, replace

import numpy as np

from ..spec import SEED, Examples, Fitted, Floats, Spec
from .network_export import to_onnx
from .network_inputs import Encoding, encoding_for
from .network_training import Layers, Schedule, initial_layers, output_of, train


@dataclass(frozen=True)
class Networks:
    encode: Encoding
    members: list[Layers]
    # The networks learn the target in this unit.
    unit: float

    def predict(self, features: Floats) -> Floats:
        inputs = self.encode(features)
        outputs: Floats = np.mean([output_of(layers, inputs) for layers in self.members], axis=0)
        return self.unit * outputs


def untrained(examples: Examples, members: int, sizes: list[int], waved: list[int]) -> Networks:
    encode = encoding_for(examples.features, waved)
    inputs = len(encode.centre) + len(encode.wave_phases)
    layers = [initial_layers([inputs, *sizes], SEED + at) for at in range(members)]
    return Networks(encode, layers, float(examples.targets.std()) or 1.0)


def trained(networks: Networks, examples: Examples, schedule: Schedule) -> Networks:
    encoded = Examples(
        networks.encode(examples.features), examples.targets / np.float32(networks.unit), examples.weights
    )
    count = len(networks.members)
    with ThreadPoolExecutor(count) as threads:
        members = threads.map(
            lambda at: train(networks.members[at], encoded, schedule, SEED + count + at), range(count)
        )
        return replace(networks, members=list(members))


def save(networks: Networks, path: str) -> None:
    arrays = [*vars(networks.encode).values(), np.array([networks.unit, len(networks.members[0])])]
    arrays += [array for layers in networks.members for layer in layers for array in layer]
    # Not `savez`, whose archive holds the time.
    with open(path, "wb") as file:
        np.save(file, len(arrays))
        for array in arrays:
            np.save(file, array)


def load(path: str) -> Networks:
    with open(path, "rb") as file:
        arrays = [np.load(file) for _ in range(np.load(file))]
    encoded = len(fields(Encoding))
    (unit, depth), *rest = arrays[encoded:]
    layers = list(zip(rest[::2], rest[1::2], strict=True))
    members = [layers[at : at + int(depth)] for at in range(0, len(layers), int(depth))]
    return Networks(Encoding(*arrays[:encoded]), members, float(unit))


def fit(spec: Spec, examples: Examples, _validation: Examples | None) -> Fitted:
    schedule = dict(spec["parameters"])
    shape = [schedule.pop(name) for name in ("members", "sizes", "waved")]
    networks = load(spec["warm_start"]) if spec["warm_start"] else untrained(examples, *shape)
    if len(examples.targets) > 0:
        networks = trained(networks, examples, Schedule(**schedule))
    if spec["checkpoint"]:
        save(networks, spec["checkpoint"])
    reach = np.sum([np.square(layers[0][0][: spec["width"]]).sum(axis=1) for layers in networks.members], axis=0)
    exported = to_onnx(networks.encode, networks.members, networks.unit)
    return Fitted(networks.predict, exported, reach * np.isfinite(networks.encode.scale))
