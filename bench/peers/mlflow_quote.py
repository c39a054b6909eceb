"""The loader module of an MLflow model that quotes as Streetcast does: windows, features, the fare and its interval."""

import gzip
import json
from bisect import bisect_left
from datetime import datetime
from math import floor
from pathlib import Path
from typing import Any

import numpy as np
from fare_features import AIRPORT, UNSEEN_PLACE, UNSEEN_ROUTE, Features
from onnxruntime import InferenceSession, SessionOptions

COLUMNS = ["PULocationID", "DOLocationID", "tpep_pickup_datetime", "trip_distance"]
CAUTION = {AIRPORT: 1.5, UNSEEN_ROUTE: 1.25, UNSEEN_PLACE: 2}
LEAST_SCALE_FACTOR = 0.02
LEAST_FARE, MOST_FARE = 0.01, 500


def open_graph(path: Path) -> InferenceSession:
    options = SessionOptions()
    # One thread is the quickest for one row.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    return InferenceSession(path, options, providers=["CPUExecutionProvider"])


def bounded(fare: float) -> float:
    return min(MOST_FARE, max(LEAST_FARE, fare))


def in_cents(fare: float) -> float:
    return floor(bounded(fare) * 100 + 0.5) / 100


class Quotes:
    def __init__(self, folder: Path) -> None:
        bundle = json.loads((folder / "bundle.json").read_bytes())
        fitted = bundle["target_models"]["distance"]
        statistics = json.loads(gzip.decompress((folder / bundle["statistics_file"]).read_bytes()))
        self.features = Features(statistics, json.loads((folder / "filed-days.json").read_bytes()))
        self.calibration = fitted["calibration"]
        fits = (fitted["members"][0]["fit"], fitted["errorScaleModel"])
        self.graphs = [open_graph(folder / graph["file"]) for graph in fits]
        self.inputs = [graph.get_inputs()[0].name for graph in self.graphs]

    def reach(self, stratum: int, error_scale: float) -> list[float]:
        """Where the interval ends on either side of the fare, between the two nearest bands that were calibrated."""
        bands = self.calibration["strata"].get(str(stratum), self.calibration["pooled"])
        at = bisect_left(bands, error_scale, key=lambda band: band["errorScale"])
        below, above = bands[max(at - 1, 0)], bands[min(at, len(bands) - 1)]
        share = (
            0 if below is above else (error_scale - below["errorScale"]) / (above["errorScale"] - below["errorScale"])
        )
        return [(below[end] + share * (above[end] - below[end])) * error_scale for end in ("lower", "upper")]

    def quote(self, pickup: int, dropoff: int, time: str, miles: float) -> dict[str, float]:
        example = self.features.example(str(pickup), str(dropoff), datetime.fromisoformat(time), float(miles))
        row = np.array([example.features], dtype=np.float32)
        output, factor = (
            graph.run(None, {name: row})[0].item() for graph, name in zip(self.graphs, self.inputs, strict=True)
        )
        fare = bounded(example.offset + example.scale * output)
        error_scale = 0.25 * example.scale * CAUTION.get(example.stratum, 1) * max(LEAST_SCALE_FACTOR, factor)
        lower, upper = (in_cents(fare + reach) for reach in self.reach(example.stratum, error_scale))
        return {"prediction": in_cents(fare), "lower": lower, "upper": upper, "route_trips": example.route_trips}

    def predict(self, trips: list[dict[str, Any]], params: object = None) -> list[dict[str, float]]:
        # MLflow has made each value an array.
        return [self.quote(*(trip[name].item() for name in COLUMNS)) for trip in trips]


def _load_pyfunc(data_path: str) -> Quotes:
    return Quotes(Path(data_path))
