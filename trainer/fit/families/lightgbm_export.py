"""A LightGBM regressor as ONNX, from its text form. onnxmltools would take a sixth of a small fit's time."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import ModelProto, TensorProto, helper

from ..spec import ML_OPSET, OPSET

LOG_LINKED = ("poisson", "gamma", "tweedie")
# The bits of a split's `decision_type`.
CATEGORICAL, DEFAULT_LEFT, ZERO_IS_MISSING, NAN_IS_MISSING = 1, 2, 4, 8


def fields_of(block: str) -> dict[str, str]:
    return {name: value for name, _, value in (line.partition("=") for line in block.splitlines())}


def floored(thresholds: NDArray[np.float64]) -> NDArray[np.float32]:
    """Rounded up to the nearest float32, a threshold could pass a feature's value."""
    near = np.clip(thresholds, -3e38, 3e38).astype(np.float32)
    return np.where(near > thresholds, np.nextafter(near, np.float32(-np.inf)), near)


def attributes_of(tree: dict[str, str], number: int) -> dict[str, NDArray[Any]]:
    """Its splits are numbered first, and then its leaves."""
    values, thresholds = (np.array(tree[name].split(), np.float64) for name in ("leaf_value", "threshold"))
    features, kinds, left, right = (
        np.array(tree[name].split(), np.int64)
        for name in ("split_feature", "decision_type", "left_child", "right_child")
    )
    if (kinds & (CATEGORICAL | ZERO_IS_MISSING)).any():
        raise ValueError("categorical features and zero_as_missing cannot be exported")
    splits, leaves = len(thresholds), len(values)
    # A split that met no NaN treats one as zero.
    absent_goes_left = np.where(kinds & NAN_IS_MISSING, kinds & DEFAULT_LEFT > 0, thresholds >= 0)
    of_splits: dict[str, NDArray[Any]] = {
        "nodes_featureids": features,
        "nodes_values": floored(thresholds),
        "nodes_truenodeids": np.where(left < 0, splits + ~left, left),
        "nodes_falsenodeids": np.where(right < 0, splits + ~right, right),
        "nodes_missing_value_tracks_true": absent_goes_left.astype(np.int64),
    }
    return {
        **{name: np.pad(column, (0, leaves)) for name, column in of_splits.items()},
        "nodes_treeids": np.full(splits + leaves, number),
        "nodes_nodeids": np.arange(splits + leaves),
        "nodes_modes": np.repeat(["BRANCH_LEQ", "LEAF"], [splits, leaves]),
        "target_treeids": np.full(leaves, number),
        "target_nodeids": splits + np.arange(leaves),
        "target_ids": np.zeros(leaves, np.int64),
        "target_weights": values,
    }


def to_onnx(model_text: str, width: int) -> ModelProto:
    header, *trees = (fields_of(block) for block in model_text.partition("end of trees")[0].split("\nTree="))
    columns: dict[str, list[Any]] = defaultdict(list)
    for number, tree in enumerate(trees):
        for name, column in attributes_of(tree, number).items():
            columns[name] += column.tolist()
    combine = "AVERAGE" if "average_output" in header else "SUM"
    ensemble = helper.make_node(
        "TreeEnsembleRegressor", ["features"], ["raw"], domain="ai.onnx.ml", n_targets=1, aggregate_function=combine
    )
    for name, items in columns.items():
        # `make_attribute` would check the type of every item.
        field = {int: "ints", float: "floats", str: "strings"}[type(items[0])]
        ensemble.attribute.add(
            name=name, type=field.upper(), **{field: [item.encode() for item in items] if field == "strings" else items}
        )
    link = helper.make_node(
        "Exp" if header["objective"].startswith(LOG_LINKED) else "Identity", ["raw"], ["prediction"]
    )
    graph = helper.make_graph(
        [ensemble, link],
        "lightgbm",
        [helper.make_tensor_value_info("features", TensorProto.FLOAT, [None, width])],
        [helper.make_tensor_value_info("prediction", TensorProto.FLOAT, [None, 1])],
    )
    opsets = [helper.make_opsetid("", OPSET), helper.make_opsetid("ai.onnx.ml", ML_OPSET)]
    return helper.make_model(graph, opset_imports=opsets)
