import type { Example } from "../../learning/examples.ts";
import { DROPOFF_TABLE, FEATURE_COLUMNS, isWeekend, lastClosed } from "../../panel/feature-store/declarations.ts";
import { hourOf, MINUTE, weekdayOf } from "../../time/clock.ts";
import { distanceBetween } from "./fare-map.ts";
import { BELIEVABLE, type Meter } from "./meter.ts";
import { type FareStatistics, FLAG_FALL, indexOf, type PlaceHistory, SLOTS_PER_SHIFT, UNSEEN } from "./statistics.ts";
import { EVERY_INPUTS, type FareTrip, INPUTS, type Inputs, routeName, slotOf } from "./trip.ts";

const ALWAYS = [
  ...Object.keys(FEATURE_COLUMNS),
  ...["window_fare_over_usual", "hour", "weekday", "airport", "same_place"],
  ...["expected_fare", "route_trips", "route_fare", "route_lower_quartile", "route_upper_quartile", "map_fare"],
  ...["route_miles", "route_minutes", "route_off_meter", "route_rush"],
  ...["pickup_trips", "pickup_fare", "pickup_off_meter", "pickup_excess", "pickup_rush"],
  ...["dropoff_trips", "dropoff_fare", "dropoff_off_meter", "dropoff_rush"],
];

export const FEATURE_NAMES = Object.fromEntries(
  EVERY_INPUTS.map((inputs) => {
    const { miles, minutes } = INPUTS[inputs];
    const names = [
      ...ALWAYS,
      ...(miles || minutes ? ["meter_fare", "meter_over_expected"] : []),
      ...(miles ? ["miles", "miles_over_usual"] : []),
      ...(minutes ? ["minutes", "minutes_over_usual"] : []),
      ...(miles && minutes ? ["mph"] : []),
    ];
    return [inputs, names];
  }),
) as Record<Inputs, string[]>;

export const STRATA = { ordinary: 0, airport: 1, unseenRoute: 2, unseenPlace: 3 } as const;

/** For training: what to treat as never seen, so that the model learns what to do then. */
export type Hidden = "route" | "pickup" | "dropoff";

const ABSENT = Number.NaN;
// A route's median is shrunk towards its prior, as if it had this many more trips at that fare.
const PRIOR_TRIPS = 2;

const shrunkTo = (prior: number, trips = 0, fare = 0): number =>
  (trips * fare + PRIOR_TRIPS * prior) / (trips + PRIOR_TRIPS);
const onMeter = ({ base, perMile, perMinute }: Meter, miles: number, minutes: number): number =>
  base + perMile * miles + perMinute * minutes;

/** The window features. Where no data covers the windows, the places' averages for that hour stand in. */
export function windowValues(
  { pickupTime, windows }: FareTrip,
  from: PlaceHistory | undefined,
  to: PlaceHistory | undefined,
) {
  const slot = slotOf(pickupTime - 30 * MINUTE);
  const slotMeanFare = from?.pickup?.meanFare[slot] ?? ABSENT;
  return {
    meanFare: windows ? windows.meanFare : slotMeanFare,
    pickups: windows ? windows.pickups : (from?.usualPickups[slot] ?? ABSENT),
    dropoffs: windows ? windows.dropoffs : (to?.usualDropoffs[slot] ?? ABSENT) / 2,
    fareRatio: windows ? windows.meanFare / slotMeanFare : ABSENT,
  };
}

function meterFare({ meters }: FareStatistics, inputs: Inputs, trip: FareTrip, medianMiles: number): number {
  const miles = INPUTS[inputs].miles && trip.miles > 0 && trip.miles <= BELIEVABLE.miles ? trip.miles : ABSENT;
  const minutes =
    INPUTS[inputs].minutes && trip.minutes > 0 && trip.minutes <= BELIEVABLE.minutes ? trip.minutes : ABSENT;
  const likelyMiles = miles > 0 ? miles : medianMiles;
  if (meters.duration && minutes > 0 && likelyMiles > 0) return onMeter(meters.duration, likelyMiles, minutes);
  if (meters.distance && miles > 0) return onMeter(meters.distance, miles, 0);
  return meters["duration-only"] && minutes > 0 ? onMeter(meters["duration-only"], 0, minutes) : ABSENT;
}

/**
 * One trip as each model sees it. Training, backtests, batches and quotes all come through here. Most of the work serves
 * every model, so it returns a function from a model's inputs to its example.
 */
export function fareExamplesOf(
  statistics: FareStatistics,
  trip: FareTrip,
  actual = ABSENT,
  hidden?: Hidden,
): (inputs: Inputs) => Example {
  const { pickupPlace, dropoffPlace, pickupTime, miles, minutes } = trip;
  const { typicalFare } = statistics;
  const index = indexOf(statistics);
  const start = hidden === "pickup" ? UNSEEN : index.placeAt(pickupPlace);
  const end = hidden === "dropoff" ? UNSEEN : index.placeAt(dropoffPlace);
  const from = start === UNSEEN ? undefined : statistics.places[start];
  const to = end === UNSEEN ? undefined : statistics.places[end];
  const route = hidden === "route" ? undefined : index.route(start, end);
  const back = hidden === "route" || start === end ? undefined : index.route(end, start);
  const pickup = from?.pickup;
  const dropoff = to?.dropoff;

  const samePlace = pickupPlace === dropoffPlace;
  const placeFare = pickup?.fare ?? dropoff?.fare ?? typicalFare;
  const mapped = from?.point && to?.point ? FLAG_FALL * typicalFare + distanceBetween(from.point, to.point) : ABSENT;
  const prior = samePlace ? statistics.localFare : mapped || placeFare;
  const expected = shrunkTo(shrunkTo(prior, back?.[2], back?.[3]), route?.[2], route?.[3]);
  const medianMiles = route?.[6] ?? ABSENT;
  const medianMinutes = route?.[7] ?? ABSENT;

  const slot = slotOf(pickupTime);
  const windows = windowValues(trip, from, to);
  const airport = index.airports.has(pickupPlace) || index.airports.has(dropoffPlace);
  const shared = [
    windows.meanFare,
    windows.pickups,
    windows.dropoffs,
    Number(isWeekend(lastClosed(DROPOFF_TABLE, pickupTime))),
    windows.fareRatio,
    hourOf(pickupTime),
    weekdayOf(pickupTime),
    Number(airport),
    Number(samePlace),
    expected,
    route?.[2] ?? 0,
    (route?.[3] ?? ABSENT) / expected,
    (route?.[4] ?? ABSENT) / expected,
    (route?.[5] ?? ABSENT) / expected,
    mapped / expected,
    medianMiles,
    medianMinutes,
    route?.[8] ?? ABSENT,
    route?.[9].length ? route[9][Math.floor(slot / SLOTS_PER_SHIFT)]! : ABSENT,
    pickup?.trips ?? 0,
    pickup?.fare ?? ABSENT,
    pickup?.offMeter ?? ABSENT,
    pickup?.excess ?? ABSENT,
    pickup?.rush[slot] ?? ABSENT,
    dropoff?.trips ?? 0,
    dropoff?.fare ?? ABSENT,
    dropoff?.offMeter ?? ABSENT,
    dropoff?.rush[slot] ?? ABSENT,
  ];
  const known = airport ? STRATA.airport : STRATA.ordinary;
  const unseen = from && to ? STRATA.unseenRoute : STRATA.unseenPlace;
  const place = routeName(pickupPlace, dropoffPlace);

  return (inputs) => {
    const metered = inputs === "route" ? ABSENT : meterFare(statistics, inputs, trip, medianMiles);
    const features = shared.slice();
    const given = INPUTS[inputs];
    if (given.miles || given.minutes) features.push(metered, metered / expected);
    if (given.miles) features.push(miles, miles / Math.max(medianMiles, 0.01));
    if (given.minutes) features.push(minutes, minutes / Math.max(medianMinutes, 0.01));
    if (given.miles && given.minutes) features.push((60 * miles) / Math.max(minutes, 0.1));
    const offset = metered > 0 ? metered : expected;
    const scale = Math.sqrt(offset * typicalFare);
    return {
      features,
      place,
      time: pickupTime,
      actual,
      baseline: metered > 0 ? metered : (route?.[3] ?? placeFare),
      offset,
      scale,
      // Undoes the scale in the loss, which is then the error in money.
      weight: scale / typicalFare,
      stratum: route ? known : unseen,
    };
  };
}

export const fareExample = (statistics: FareStatistics, inputs: Inputs, trip: FareTrip, actual = ABSENT): Example =>
  fareExamplesOf(statistics, trip, actual)(inputs);
