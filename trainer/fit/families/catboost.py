"""Gradient-boosted oblivious trees."""

import threading

import onnx
from catboost import CatBoostRegressor, Pool

from ..spec import SEED, Examples, Fitted, Spec

FIXED = {"random_seed": SEED, "thread_count": 1, "allow_writing_files": False, "verbose": False}
# CatBoost keeps its logger and its interrupt handler in globals.
ONE_AT_A_TIME = threading.Lock()


def pool_of(examples: Examples) -> Pool:
    return Pool(examples.features, examples.targets, weight=examples.weights, thread_count=1)


def fit(spec: Spec, train: Examples, validation: Examples | None) -> Fitted:
    rounds = {"iterations": spec["rounds"]} if spec["rounds"] else {}
    model = CatBoostRegressor(**{**spec["parameters"], **rounds, **FIXED})
    with ONE_AT_A_TIME:
        model.fit(
            pool_of(train), eval_set=validation and pool_of(validation), early_stopping_rounds=spec["early_stopping"]
        )
        model.save_model(spec["onnx"], format="onnx")
        importances = model.get_feature_importance(thread_count=1)
    return Fitted(
        lambda features: model.predict(features, thread_count=1),
        onnx.load(spec["onnx"]),
        importances,
        model.tree_count_,
    )
