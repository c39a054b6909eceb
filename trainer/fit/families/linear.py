"""Ridge regression on standardised features."""

import numpy as np
from sklearn.linear_model import Ridge
from sklearn.preprocessing import StandardScaler

from ..spec import Examples, Fitted, Spec
from .imputed import fit_imputed


def fit(spec: Spec, train: Examples, _validation: Examples | None) -> Fitted:
    # Next to no penalty: enough to settle one-hot columns that sum to one, which float32 would otherwise blow up.
    ridge = Ridge(**{"alpha": 0.01, "solver": "svd", **spec["parameters"]})
    return Fitted(*fit_imputed([StandardScaler(), ridge], train), np.abs(ridge.coef_))
