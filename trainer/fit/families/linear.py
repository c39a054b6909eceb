"""Ridge regression on standardised features, with absent values at their medians."""

import numpy as np
from onnx import numpy_helper, parser

from ..spec import IR_VERSION, OPSET, Examples, Fitted, Floats, Spec

# Next to no penalty: enough to settle one-hot columns that sum to one.
ALPHA = 0.01

# In double precision, or a row's answer would depend on the size of its batch.
GRAPH = """
<ir_version: {ir_version}, opset_import: ["" : {opset}]>
linear (float[rows, {width}] features) => (float[rows, 1] prediction) {{
    absent = IsNaN(features)
    filled = Where(absent, medians, features)
    precise = Cast<to = 11>(filled)
    sums = Gemm(precise, slopes, intercept)
    prediction = Cast<to = 1>(sums)
}}"""


def fit(spec: Spec, train: Examples, _validation: Examples | None) -> Fitted:
    width, weights = spec["width"], train.weights.astype(np.float64)
    absent = np.isnan(train.features)
    medians = np.nanmedian(np.where(absent.all(axis=0), 0, train.features), axis=0).astype(np.float32)

    def filled(features: Floats) -> np.ndarray:
        return np.where(np.isnan(features), medians, features).astype(np.float64)

    inputs = filled(train.features)
    centre, level = np.average(inputs, axis=0, weights=weights), np.average(train.targets, weights=weights)
    scale = np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), np.inf)
    standard = (inputs - centre) / scale
    weighted = standard.T * weights
    penalty = spec["parameters"].get("alpha", ALPHA) * np.eye(width)
    coefficients = np.linalg.lstsq(weighted @ standard + penalty, weighted @ (train.targets - level))[0]
    slopes = coefficients / scale
    intercept = level - centre @ slopes

    model = parser.parse_model(GRAPH.format(ir_version=IR_VERSION, opset=OPSET, width=width))
    constants = {"medians": medians, "slopes": slopes[:, None], "intercept": np.array([intercept])}
    model.graph.initializer.extend(numpy_helper.from_array(values, name) for name, values in constants.items())
    return Fitted(lambda features: filled(features) @ slopes + intercept, model, np.abs(coefficients))
