import type { Point } from "./fare-map.ts";
import type { Meter } from "./meter.ts";
import type { TariffChange } from "./tariff.ts";
import type { Inputs } from "./trip.ts";

/** The trips that began, or that ended, at a place. The arrays are by slot. */
export interface PlaceEnd {
  trips: number;
  fare: number;
  /** The share of fares that the meter does not explain: flat, negotiated or agreed in advance. */
  offMeter: number | null;
  /** The median of the fare less the meter's. */
  excess: number | null;
  /** How much dearer than their routes' medians the trips of that hour are, as a logarithm. */
  rush: number[];
  meanFare: number[];
}

export interface PlaceHistory {
  place: string;
  pickup: PlaceEnd | null;
  dropoff: PlaceEnd | null;
  /** Where it lies in the embedding of places by fare; null if no trip links it to another place. */
  point: Point | null;
  /** The seasonal profile of its counts: means per hour, by slot. */
  usualPickups: number[];
  usualDropoffs: number[];
}

export const SLOTS_PER_SHIFT = 4;

/** A tuple, since a busy city has tens of thousands. Places are positions in `places`; the figures are medians. */
export type RouteHistory = [
  from: number,
  to: number,
  trips: number,
  fare: number,
  lowerQuartile: number,
  upperQuartile: number,
  miles: number | null,
  minutes: number | null,
  offMeter: number | null,
  /** By shift of SLOTS_PER_SHIFT hours; empty for a quiet route. */
  rush: number[],
];

/** What is known of past fares, at the newest tariff. */
export interface FareStatistics {
  typicalFare: number;
  /** The median fare of a trip within one place. */
  localFare: number;
  meters: Record<Exclude<Inputs, "route">, Meter | null>;
  airports: string[];
  tariffChanges: TariffChange[];
  places: PlaceHistory[];
  routes: RouteHistory[];
}

export interface StatisticsIndex {
  placeAt(place: string): number;
  route(from: number, to: number): RouteHistory | undefined;
  airports: Set<string>;
}

export const UNSEEN = -1;

const indexes = new WeakMap<FareStatistics, StatisticsIndex>();

export function indexOf(statistics: FareStatistics): StatisticsIndex {
  let index = indexes.get(statistics);
  if (!index) {
    const places = new Map(statistics.places.map(({ place }, at) => [place, at]));
    const routes = new Map(statistics.routes.map((route) => [route[0] * places.size + route[1], route]));
    index = {
      placeAt: (place) => places.get(place) ?? UNSEEN,
      route: (from, to) => (from === UNSEEN || to === UNSEEN ? undefined : routes.get(from * places.size + to)),
      airports: new Set(statistics.airports),
    };
    indexes.set(statistics, index);
  }
  return index;
}

/** The part of a fare that no distance explains, as a share of the typical fare. */
export const FLAG_FALL = 0.3;
