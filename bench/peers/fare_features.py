"""The fare model's features for a trip with a distance, as core/predictors/fare/features.ts makes them."""

import json
from datetime import datetime, timedelta
from math import dist, isnan, nan, sqrt
from typing import Any, NamedTuple

QUARTER = timedelta(minutes=15)
ORDINARY, AIRPORT, UNSEEN_ROUTE, UNSEEN_PLACE = range(4)
FLAG_FALL = 0.3
PRIOR_TRIPS = 2
BELIEVABLE_MILES = 200
SLOTS_PER_SHIFT = 4
NO_ROUTE = (0, 0, 0, nan, nan, nan, nan, nan, nan, ())


class Example(NamedTuple):
    features: list[float]
    offset: float
    scale: float
    stratum: int
    route_trips: int


def nan_for_null(value: Any) -> Any:
    return nan if value is None else value


def slot_of(time: datetime) -> int:
    return time.hour + (24 if time.weekday() >= 5 else 0)


def shrunk_to(prior: float, trips: int, fare: float) -> float:
    return (trips * fare + PRIOR_TRIPS * prior) / (trips + PRIOR_TRIPS) if trips else prior


class Features:
    def __init__(self, statistics: dict[str, Any], filed_days: dict[str, Any]) -> None:
        self.statistics = statistics
        self.filed_days = filed_days
        names = [place["place"] for place in statistics["places"]]
        self.places = dict(zip(names, statistics["places"], strict=True))
        self.routes = {(names[route[0]], names[route[1]]): route for route in statistics["routes"]}

    def window(self, place: str, end: datetime, quarters: int) -> list[Any]:
        """The place's buckets in the quarter hours before `end`, newest first, as the online table holds them."""
        buckets = []
        for back in range(1, quarters + 1):
            time = end - back * QUARTER
            text = self.filed_days.get(f"{time.date()}#{place}", {}).get("buckets", "")
            _, found, rest = text.partition(f'"{4 * time.hour + time.minute // 15}":')
            buckets.append(json.loads(rest[: rest.index("]]") + 2]) if found else [0, 0, [0] * 4, [0] * 4])
        return buckets

    def example(self, pickup: str, dropoff: str, time: datetime, miles: float) -> Example:
        half_hour = time.replace(minute=time.minute // 30 * 30, second=0)
        began = self.window(pickup, time.replace(minute=time.minute // 15 * 15, second=0), 4)
        ended, cents = (sum(bucket[part][back] for back, bucket in enumerate(began)) for part in (2, 3))
        mean_fare = cents / ended / 100 if ended else nan

        start, end = self.places.get(pickup, {}), self.places.get(dropoff, {})
        leaving, arriving = start.get("pickup") or {}, end.get("dropoff") or {}
        route = self.routes.get((pickup, dropoff), NO_ROUTE)
        trips, fare, lower, upper, usual_miles, usual_minutes, off_meter, rush = map(nan_for_null, route[2:])
        back = NO_ROUTE if pickup == dropoff else self.routes.get((dropoff, pickup), NO_ROUTE)
        typical, meter = self.statistics["typicalFare"], self.statistics["meters"]["distance"]
        on_map = start.get("point") and end.get("point")
        mapped = FLAG_FALL * typical + dist(start["point"], end["point"]) if on_map else nan
        prior = mapped if on_map else leaving.get("fare", arriving.get("fare", typical))
        prior = self.statistics["localFare"] if pickup == dropoff else prior
        expected = shrunk_to(shrunk_to(prior, back[2], back[3]), trips, fare)
        metered = meter["base"] + meter["perMile"] * miles if 0 < miles <= BELIEVABLE_MILES else nan
        airport = pickup in self.statistics["airports"] or dropoff in self.statistics["airports"]
        slot = slot_of(time)
        usual_fare = nan_for_null(leaving["meanFare"][slot_of(time - 2 * QUARTER)]) if leaving else nan

        features = [
            *(mean_fare, sum(bucket[0] for bucket in began)),
            *(sum(bucket[1] for bucket in self.window(dropoff, half_hour, 2)), half_hour.weekday() >= 5),
            *(mean_fare / usual_fare, time.hour + time.minute / 60 + time.second / 3600, time.weekday()),
            *(airport, pickup == dropoff, expected, trips, fare / expected, lower / expected, upper / expected),
            *(mapped / expected, usual_miles, usual_minutes, off_meter, rush[slot // SLOTS_PER_SHIFT] if rush else nan),
            *(leaving.get("trips", 0), leaving.get("fare"), leaving.get("offMeter"), leaving.get("excess")),
            leaving["rush"][slot] if leaving else nan,
            *(arriving.get("trips", 0), arriving.get("fare"), arriving.get("offMeter")),
            arriving["rush"][slot] if arriving else nan,
            *(metered, metered / expected, miles, nan if isnan(usual_miles) else miles / max(usual_miles, 0.01)),
        ]
        offset = metered if metered > 0 else expected
        known, unseen = AIRPORT if airport else ORDINARY, UNSEEN_ROUTE if start and end else UNSEEN_PLACE
        stratum = unseen if route is NO_ROUTE else known
        return Example(list(map(nan_for_null, features)), offset, sqrt(offset * typical), stratum, trips)
