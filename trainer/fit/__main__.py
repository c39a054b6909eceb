"""Reads one JSON spec a line, and answers each with one JSON line, so that many fits share one start-up."""

import json
import os
import sys
from typing import Any

import numpy as np
import onnx

from .families import FAMILIES
from .spec import IR_VERSION, Spec, read_examples


def fit(spec: Spec) -> dict[str, Any]:
    width = spec["width"]
    validation = read_examples(spec["validation"], width) if spec["validation"] else None
    fitted = FAMILIES[spec["family"]](spec, read_examples(spec["train"], width), validation)
    fitted.onnx.ir_version = IR_VERSION
    # The converters name graphs at random, and the same data should give the same bytes.
    fitted.onnx.graph.name = spec["family"]
    onnx.save(fitted.onnx, spec["onnx"])
    importances = np.nan_to_num(np.asarray(fitted.importances, np.float64))
    return {
        "rounds": fitted.rounds,
        "importances": (importances / (importances.sum() or 1)).tolist(),
        "check": fitted.model.predict(read_examples(spec["check"], width).features).tolist(),
    }


def main() -> None:
    # Native libraries print to standard output, so the replies get a copy of it and they get standard error.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for line in sys.stdin:
        try:
            reply = json.dumps(fit(json.loads(line)), allow_nan=False)
        except (ImportError, MemoryError, OSError):
            raise
        except Exception as error:
            reply = json.dumps({"error": f"{type(error).__name__}: {error}"})
        print(reply, file=replies, flush=True)


main()
