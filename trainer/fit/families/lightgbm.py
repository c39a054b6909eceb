"""Gradient-boosted trees. A warm start adds trees to those of the checkpoint."""

import re
from pathlib import Path

import lightgbm
import numpy as np
from onnxmltools import convert_lightgbm
from onnxmltools.convert.common.data_types import FloatTensorType

from ..spec import IMPORTING, OPSET, SEED, Examples, Fitted, Spec

FIXED = {"seed": SEED, "num_threads": 1, "deterministic": True, "force_col_wise": True, "verbosity": -1}
# A quarter of LightGBM's default, which takes as long as twenty rounds and finds the same bins.
DEFAULTS = {"objective": "regression", "bin_construct_sample_cnt": 50_000}


def with_float32_thresholds(model_text: str) -> str:
    """ONNX rounds a threshold to the nearest float32. Rounded up, it can pass a feature's value, so round it down."""

    def floored(line: re.Match[str]) -> str:
        exact = np.clip(np.array(line[1].split(), np.float64), -3e38, 3e38)
        near = exact.astype(np.float32)
        below = np.where(near > exact, np.nextafter(near, np.float32(-np.inf)), near)
        return "threshold=" + " ".join(repr(float(value)) for value in below)

    # The trees' lengths in bytes, which are optional, no longer hold.
    return re.sub(r"(?m)^threshold=(.*)$", floored, re.sub(r"(?m)^tree_sizes=.*\n", "", model_text))


def boost(spec: Spec, train: Examples, validation: Examples | None) -> lightgbm.Booster:
    start = lightgbm.Booster(model_file=spec["warm_start"]) if spec["warm_start"] else None
    if start and len(train.targets) == 0:
        return start
    parameters = {**DEFAULTS, **spec["parameters"], **FIXED}
    if parameters["objective"] == "gamma":
        # A leaf of near-zero targets has next to no curvature, and an unbounded step from it wrecks the fit.
        parameters.setdefault("max_delta_step", 1)
    asked = parameters.pop("n_estimators", 100)
    # An absolute loss finds each leaf's median, and a weighted one takes a full sort.
    weights = train.weights if np.ptp(train.weights) > 0 or train.weights[0] != 1 else None
    data = lightgbm.Dataset(train.features, train.targets, weight=weights)
    watched, callbacks = [], []
    if validation and spec["early_stopping"]:
        watched = [data.create_valid(validation.features, validation.targets, weight=validation.weights)]
        callbacks = [lightgbm.early_stopping(spec["early_stopping"], verbose=False)]
    rounds = spec["rounds"] or asked
    return lightgbm.train(parameters, data, rounds, valid_sets=watched, init_model=start, callbacks=list(callbacks))


def fit(spec: Spec, train: Examples, validation: Examples | None) -> Fitted:
    model = boost(spec, train, validation)
    text = model.model_to_string()
    if spec["checkpoint"]:
        Path(spec["checkpoint"]).write_text(text)
    inputs = [("features", FloatTensorType([None, spec["width"]]))]
    exportable = lightgbm.Booster(model_str=with_float32_thresholds(text))
    with IMPORTING:
        exported = convert_lightgbm(exportable, initial_types=inputs, target_opset=OPSET)
    return Fitted(model.predict, exported, model.feature_importance("gain"), model.current_iteration())
