"""python -m fit WORKERS [FAMILY...]: reads one JSON spec a line, and answers each with a JSON line of the same id.

Several fits run at once, each on a fixed number of threads, so that no model depends on the machine's processors.
The families that are named are imported at once, while whoever asks is still making its examples.
"""

import importlib
import json
import os
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType
from typing import Any, TextIO

import numpy as np
import onnx

from .spec import IR_VERSION, Fitted, Spec, read_examples

REPLYING = threading.Lock()
# Two threads that import one package can deadlock.
IMPORTING = threading.Lock()


def family_named(name: str) -> ModuleType:
    # A library's import takes longer than a small fit, so each is imported when first wanted.
    with IMPORTING:
        return importlib.import_module(f".families.{name}", __package__)


def fit(spec: Spec) -> dict[str, Any]:
    family = family_named(spec["family"])
    width = spec["width"]
    validation = read_examples(spec["validation"], width) if spec["validation"] else None
    fitted: Fitted = family.fit(spec, read_examples(spec["train"], width), validation)
    fitted.onnx.ir_version = IR_VERSION
    # The converters name graphs at random, and the same data should give the same bytes.
    fitted.onnx.graph.name = spec["family"]
    onnx.save(fitted.onnx, spec["onnx"])
    importances = np.nan_to_num(np.asarray(fitted.importances, np.float64))
    return {
        "rounds": fitted.rounds,
        "importances": (importances / (importances.sum() or 1)).tolist(),
        "check": fitted.predict(read_examples(spec["check"], width).features).tolist(),
    }


def answer(spec: Spec, replies: TextIO) -> None:
    try:
        reply = json.dumps({"id": spec["id"], **fit(spec)}, allow_nan=False)
    except (ImportError, MemoryError, OSError):
        # The machine is at fault, and not the examples, so the whole task must fail.
        traceback.print_exc()
        os._exit(1)
    except Exception as error:
        reply = json.dumps({"id": spec["id"], "error": f"{type(error).__name__}: {error}"})
    with REPLYING:
        print(reply, file=replies, flush=True)


def main() -> None:
    # Native libraries print to standard output, so the replies get a copy of it and they get standard error.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    workers = ThreadPoolExecutor(int(sys.argv[1]))
    for name in sys.argv[2:]:
        workers.submit(family_named, name)
    for line in sys.stdin:
        workers.submit(answer, json.loads(line), replies)
    # Whoever asked has gone, so the fits under way are of no use.
    os._exit(0)


main()
