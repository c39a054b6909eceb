"""Saves two models that `mlflow models serve` can load: the whole quote, and the bare ONNX file."""

from pathlib import Path

import mlflow.onnx
import mlflow.pyfunc
import numpy as np
import onnx
from conversation import serve
from mlflow.models import ModelSignature
from mlflow.types import Schema, TensorSpec

REQUIREMENTS = ["onnx", "onnxruntime"]


def save_bare(path: str, out: str) -> None:
    model = onnx.load(path)
    width = model.graph.input[0].type.tensor_type.shape.dim[1].dim_value
    mlflow.onnx.save_model(
        model,
        out,
        signature=ModelSignature(Schema([TensorSpec(np.dtype(np.float32), (-1, width))])),
        # One thread is the quickest for one row.
        onnx_session_options={"intra_op_num_threads": 1, "inter_op_num_threads": 1},
        onnx_execution_providers=["CPUExecutionProvider"],
        pip_requirements=REQUIREMENTS,
    )


def save_quote(data: str, out: str) -> None:
    code = [str(Path(__file__).with_name(name)) for name in ("mlflow_quote.py", "fare_features.py")]
    # With no signature, MLflow neither builds a data frame nor enforces a schema, which is its quickest.
    mlflow.pyfunc.save_model(
        out, loader_module="mlflow_quote", data_path=data, code_paths=code, pip_requirements=REQUIREMENTS
    )


def save(onnx_path: str, data: str) -> None:
    save_bare(onnx_path, "mlflow-bare")
    save_quote(data, "mlflow-quote")


serve(save)
