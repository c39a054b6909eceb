"""A random forest."""

from sklearn.ensemble import RandomForestRegressor

from ..spec import SEED, Examples, Fitted, Spec
from .imputed import fit_imputed


def fit(spec: Spec, train: Examples, _validation: Examples | None) -> Fitted:
    forest = RandomForestRegressor(**{**spec["parameters"], "random_state": SEED, "n_jobs": 1})
    return Fitted(*fit_imputed([forest], train), forest.feature_importances_)
