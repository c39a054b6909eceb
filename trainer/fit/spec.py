"""What a fit is asked, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray
from onnx import ModelProto

SEED = 42
# Pinned, so that a newer onnx package cannot write what the serving runtime cannot read.
IR_VERSION = 8
OPSET = 15
ML_OPSET = 2

Floats = NDArray[np.float32]


class ExamplesFile(TypedDict):
    path: str
    rows: int


class Spec(TypedDict):
    id: int
    family: str
    parameters: dict[str, Any]
    rounds: int | None
    early_stopping: int | None
    width: int
    train: ExamplesFile
    validation: ExamplesFile | None
    check: ExamplesFile
    # A checkpoint to go on from. With no rows to train on, it is exported as it is.
    warm_start: str | None
    # Where to write the results.
    onnx: str
    checkpoint: str | None


@dataclass(frozen=True)
class Examples:
    features: Floats
    targets: Floats
    weights: Floats


@dataclass(frozen=True)
class Fitted:
    predict: Callable[[Floats], Any]
    onnx: ModelProto
    importances: NDArray[np.float64]
    rounds: int | None = None


def read_examples(file: ExamplesFile, width: int) -> Examples:
    """The file holds the features row after row, then the targets, then the weights."""
    rows = file["rows"]
    features, targets, weights = np.split(np.fromfile(file["path"], np.float32), [rows * width, rows * (width + 1)])
    return Examples(features.reshape(rows, width), targets, weights)
