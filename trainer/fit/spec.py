"""What a fit is asked, and what it gives back."""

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


class CasesFile(TypedDict):
    path: str
    rows: int


class Spec(TypedDict):
    family: str
    parameters: dict[str, Any]
    rounds: int | None
    early_stopping: int | None
    width: int
    train: CasesFile
    validation: CasesFile | None
    check: CasesFile
    onnx: str


@dataclass(frozen=True)
class Examples:
    features: NDArray[np.float32]
    targets: NDArray[np.float32]
    weights: NDArray[np.float32]


@dataclass(frozen=True)
class Fitted:
    model: Any
    onnx: ModelProto
    importances: NDArray[np.float64]
    rounds: int | None = None


def read_examples(file: CasesFile, width: int) -> Examples:
    """The file holds the features row after row, then the targets, then the weights."""
    rows = file["rows"]
    features, targets, weights = np.split(np.fromfile(file["path"], np.float32), [rows * width, rows * (width + 1)])
    return Examples(features.reshape(rows, width), targets, weights)
