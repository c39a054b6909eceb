"""A forest that met NaN exports without complaint and then predicts wrongly, so the gaps are filled first."""

from collections.abc import Callable
from typing import Any

import numpy as np
from onnx import ModelProto
from skl2onnx import to_onnx
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline

from ..spec import IMPORTING, ML_OPSET, OPSET, Examples, Floats


def fit_imputed(steps: list[Any], train: Examples) -> tuple[Callable[[Floats], Any], ModelProto]:
    model = make_pipeline(SimpleImputer(strategy="median", keep_empty_features=True), *steps)
    model.fit(
        train.features, train.targets.astype(np.float64), **{f"{model.steps[-1][0]}__sample_weight": train.weights}
    )
    with IMPORTING:
        return model.predict, to_onnx(model, train.features[:1], target_opset={"": OPSET, "ai.onnx.ml": ML_OPSET})
