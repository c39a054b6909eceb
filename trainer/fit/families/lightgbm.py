"""Gradient-boosted trees. A warm start adds trees to those of the checkpoint."""

from math import ceil
from pathlib import Path

import lightgbm

from ..spec import SEED, Examples, Fitted, Spec
from .lightgbm_export import to_onnx

FIXED = {"seed": SEED, "num_threads": 1, "deterministic": True, "force_col_wise": True, "verbosity": -1}
# Bins are found on a tenth of LightGBM's default sample, which takes as long as twenty rounds.
DEFAULTS = {"objective": "regression", "bin_construct_sample_cnt": 20_000}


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
    weights = train.weights if (train.weights != 1).any() else None
    data = lightgbm.Dataset(train.features, train.targets, weight=weights)
    watched, callbacks = [], []
    if validation and spec["early_stopping"]:
        watched = [data.create_valid(validation.features, validation.targets, weight=validation.weights)]
        callbacks = [lightgbm.early_stopping(spec["early_stopping"], verbose=False)]
    rounds = spec["rounds"] or asked
    if start:
        # A fit that stopped early had little to learn, and has less now.
        rounds = min(rounds, ceil(start.current_iteration() / 2))
    return lightgbm.train(parameters, data, rounds, valid_sets=watched, init_model=start, callbacks=list(callbacks))


def fitted(model: lightgbm.Booster, spec: Spec) -> Fitted:
    text = model.model_to_string()
    if spec["checkpoint"]:
        Path(spec["checkpoint"]).write_text(text)
    return Fitted(
        model.predict, to_onnx(text, spec["width"]), model.feature_importance("gain"), model.current_iteration()
    )


def fit(spec: Spec, train: Examples, validation: Examples | None) -> Fitted:
    return fitted(boost(spec, train, validation), spec)
