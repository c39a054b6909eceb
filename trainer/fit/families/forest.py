"""A random forest, grown by LightGBM, which handles absent values and needs no second library."""

import lightgbm

from ..spec import Examples, Fitted, Spec
from .lightgbm import DEFAULTS, FIXED, fitted

# A bootstrap sample holds this share of the rows.
BAGGED = 0.632


def fit(spec: Spec, train: Examples, _validation: Examples | None) -> Fitted:
    """Its parameters have scikit-learn's names and defaults."""
    given = {"n_estimators": 100, "max_depth": 12, "min_samples_leaf": 1, "max_features": 1, **spec["parameters"]}
    rows = len(train.targets)
    parameters = {
        "boosting": "rf",
        "max_depth": given["max_depth"],
        "num_leaves": max(2, min(2 ** given["max_depth"], rows // given["min_samples_leaf"])),
        "min_data_in_leaf": given["min_samples_leaf"],
        "min_data_in_bin": 1,
        "feature_fraction_bynode": given["max_features"],
        "bagging_fraction": given.get("max_samples", BAGGED),
        "bagging_freq": 1,
    }
    data = lightgbm.Dataset(train.features, train.targets, weight=train.weights)
    return fitted(lightgbm.train({**DEFAULTS, **parameters, **FIXED}, data, given["n_estimators"]), spec)
