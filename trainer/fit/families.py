"""The model families. Each imports its library when first used, since the imports take longer than a small fit."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import onnx

from . import network, network_export
from .spec import ML_OPSET, OPSET, SEED, Examples, Fitted, Spec


def with_float32_thresholds(model_text: str) -> str:
    """ONNX rounds a threshold to the nearest float32. Rounded up, it can pass a feature's value, so round it down."""

    def floored(line: re.Match[str]) -> str:
        exact = np.clip(np.array(line[1].split(), np.float64), -3e38, 3e38)
        near = exact.astype(np.float32)
        below = np.where(near > exact, np.nextafter(near, np.float32(-np.inf)), near)
        return "threshold=" + " ".join(repr(float(value)) for value in below)

    # The trees' lengths in bytes, which are optional, no longer hold.
    return re.sub(r"(?m)^threshold=(.*)$", floored, re.sub(r"(?m)^tree_sizes=.*\n", "", model_text))


def fit_lightgbm(spec: Spec, train: Examples, validation: Examples | None) -> Fitted:
    import lightgbm
    from onnxmltools import convert_lightgbm
    from onnxmltools.convert.common.data_types import FloatTensorType

    fixed = {"seed": SEED, "num_threads": 1, "deterministic": True, "force_col_wise": True, "verbosity": -1}
    parameters = {"objective": "regression", **spec["parameters"], **fixed}
    if parameters["objective"] == "gamma":
        # A leaf of near-zero targets has next to no curvature, and an unbounded step from it wrecks the fit.
        parameters.setdefault("max_delta_step", 1)
    asked = parameters.pop("n_estimators", 100)
    data = lightgbm.Dataset(train.features, train.targets, weight=train.weights)
    watched, callbacks = [], []
    if validation and spec["early_stopping"]:
        watched = [data.create_valid(validation.features, validation.targets, weight=validation.weights)]
        callbacks = [lightgbm.early_stopping(spec["early_stopping"], verbose=False)]
    model = lightgbm.train(parameters, data, spec["rounds"] or asked, valid_sets=watched, callbacks=list(callbacks))
    inputs = [("features", FloatTensorType([None, spec["width"]]))]
    exportable = lightgbm.Booster(model_str=with_float32_thresholds(model.model_to_string()))
    exported = convert_lightgbm(exportable, initial_types=inputs, target_opset=OPSET)
    return Fitted(model, exported, model.feature_importance("gain"), model.current_iteration())


def fit_catboost(spec: Spec, train: Examples, validation: Examples | None) -> Fitted:
    from catboost import CatBoostRegressor, Pool

    rounds = {"iterations": spec["rounds"]} if spec["rounds"] else {}
    fixed = {"random_seed": SEED, "thread_count": 1, "allow_writing_files": False, "verbose": False}
    model = CatBoostRegressor(**{**spec["parameters"], **rounds, **fixed})
    model.fit(
        Pool(train.features, train.targets, weight=train.weights),
        eval_set=validation and Pool(validation.features, validation.targets, weight=validation.weights),
        early_stopping_rounds=spec["early_stopping"],
    )
    model.save_model(spec["onnx"], format="onnx")
    return Fitted(model, onnx.load(spec["onnx"]), model.get_feature_importance(thread_count=1), model.tree_count_)


def fit_imputed(steps: list[Any], spec: Spec, train: Examples) -> tuple[Any, onnx.ModelProto]:
    """A forest that met NaN exports without complaint and then predicts wrongly, so the gaps are filled first."""
    from skl2onnx import to_onnx
    from sklearn.impute import SimpleImputer
    from sklearn.pipeline import make_pipeline

    model = make_pipeline(SimpleImputer(strategy="median", keep_empty_features=True), *steps)
    model.fit(
        train.features, train.targets.astype(np.float64), **{f"{model.steps[-1][0]}__sample_weight": train.weights}
    )
    return model, to_onnx(
        model, np.zeros((1, spec["width"]), np.float32), target_opset={"": OPSET, "ai.onnx.ml": ML_OPSET}
    )


def fit_forest(spec: Spec, train: Examples, _validation: Examples | None) -> Fitted:
    from sklearn.ensemble import RandomForestRegressor

    forest = RandomForestRegressor(**{**spec["parameters"], "random_state": SEED, "n_jobs": 1})
    return Fitted(*fit_imputed([forest], spec, train), forest.feature_importances_)


def fit_linear(spec: Spec, train: Examples, _validation: Examples | None) -> Fitted:
    from sklearn.linear_model import Ridge
    from sklearn.preprocessing import StandardScaler

    # Next to no penalty: enough to settle one-hot columns that sum to one, which float32 would otherwise blow up.
    ridge = Ridge(**{"alpha": 0.01, "solver": "svd", **spec["parameters"]})
    return Fitted(*fit_imputed([StandardScaler(), ridge], spec, train), np.abs(ridge.coef_))


def fit_network(spec: Spec, train: Examples, _validation: Examples | None) -> Fitted:
    model = network.fit_networks(train, **spec["parameters"])
    reach = np.sum([np.square(layers[0][0][: spec["width"]]).sum(axis=1) for layers in model.members], axis=0)
    return Fitted(model, network_export.to_onnx(model), reach * np.isfinite(model.encode.scale))


FAMILIES: dict[str, Callable[[Spec, Examples, Examples | None], Fitted]] = {
    "lightgbm": fit_lightgbm,
    "catboost": fit_catboost,
    "forest": fit_forest,
    "linear": fit_linear,
    "network": fit_network,
}
