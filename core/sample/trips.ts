import { clockIn, DAY, HOUR, hourOf, MINUTE, type Span, weekdayOf } from "../time/clock.ts";
import { type Chance, peak } from "./chance.ts";
import { type Character, FLAT_FARE_AIRPORT, OUT_OF_TOWN_AIRPORT, SAMPLE_ZONES, type SampleZone } from "./city.ts";

export const GREEN_COLUMNS = {
  VendorID: "INTEGER",
  lpep_pickup_datetime: "TIMESTAMP",
  lpep_dropoff_datetime: "TIMESTAMP",
  RatecodeID: "INTEGER",
  PULocationID: "INTEGER",
  DOLocationID: "INTEGER",
  passenger_count: "INTEGER",
  trip_distance: "DOUBLE",
  fare_amount: "DOUBLE",
  extra: "DOUBLE",
  mta_tax: "DOUBLE",
  tip_amount: "DOUBLE",
  tolls_amount: "DOUBLE",
  improvement_surcharge: "DOUBLE",
  total_amount: "DOUBLE",
  payment_type: "INTEGER",
  congestion_surcharge: "DOUBLE",
} as const;

/** Times are local milliseconds. */
export type GreenTrip = Record<keyof typeof GREEN_COLUMNS, number>;

/** Pickups by hour, each with a mean near 1. */
const RHYTHMS: Record<Character, (hour: number, weekday: number) => number> = {
  homes: (hour, weekday) =>
    weekday < 5
      ? 0.1 + 1.9 * peak(hour, 8.3, 1.4) + 0.9 * peak(hour, 13, 3) + 1.6 * peak(hour, 18, 2.4)
      : 0.15 + 1.5 * peak(hour, 15, 4.2),
  offices: (hour, weekday) =>
    weekday < 5 ? 0.08 + 1.2 * peak(hour, 12, 3) + 3.2 * peak(hour, 17.7, 1.9) : 0.08 + 0.8 * peak(hour, 15, 4),
  nightlife: (hour, weekday) => {
    const night = hour < 6 ? (weekday + 6) % 7 : weekday;
    return 0.15 + 0.7 * peak(hour, 16, 4) + (night === 4 || night === 5 ? 3.8 : 1.2) * peak(hour, 23, 2.4);
  },
  airport: (hour, weekday) => (0.2 + peak(hour, 7, 1.8) + 1.5 * peak(hour, 18, 3.8)) * (weekday === 6 ? 1.25 : 1),
};
const BY_WEEKDAY = [0.92, 1, 1.05, 1.1, 1.08, 1, 0.9];
const TOTAL_WEIGHT = SAMPLE_ZONES.reduce((sum, { weight }) => sum + weight, 0);

const cents = (amount: number): number => Math.round(amount * 100) / 100;
const milesBetween = (a: SampleZone, b: SampleZone): number => Math.hypot(a.x - b.x, a.y - b.y);

/** People go to busy places nearby, except that distance hardly keeps anyone from an airport. */
const DESTINATIONS = SAMPLE_ZONES.map((from) =>
  SAMPLE_ZONES.map((to) => {
    const airports = [from, to].filter(({ character }) => character === "airport").length;
    const nearness = Math.exp(-milesBetween(from, to) / 2);
    return Math.sqrt(to.weight) * [nearness, 0.03, 0.003][airports]!;
  }),
);

function makeTrip(chance: Chance, origin: number, pickup: number, traffic: number): GreenTrip {
  const from = SAMPLE_ZONES[origin]!;
  const to = SAMPLE_ZONES[chance.pick(DESTINATIONS[origin]!)]!;
  const miles = cents(
    Math.max(0.8, 1.2 * milesBetween(from, to)) * Math.exp(chance.normal() * (from === to ? 0.4 : 0.14)),
  );
  const hour = hourOf(pickup);
  const workday = weekdayOf(pickup) < 5;
  const crowding = (workday ? 0.3 * peak(hour, 8.5, 1.3) + 0.35 * peak(hour, 17, 2) : 0) + 0.3 * peak(hour, 14, 4.5);
  const mph = (13 + 5 * Math.log1p(miles)) / (1 + crowding) / traffic;
  const minutes = 1 + ((60 * miles) / mph) * Math.exp(0.16 * chance.normal());

  const touches = (test: (zone: SampleZone) => boolean): boolean => test(from) || test(to);
  const inManhattan = touches(({ borough }) => borough === "Manhattan");
  const flat = inManhattan && touches(({ id }) => id === FLAT_FARE_AIRPORT);
  const outOfTown = to.id === OUT_OF_TOWN_AIRPORT;
  const negotiated = chance.uniform() < 0.015;
  // The meter ticks for each fifth of a mile, and for each minute in slow traffic.
  const metered = 3 + 0.7 * Math.round(5 * miles + 0.6 * Math.max(0, minutes - 2.2 * miles));
  const agreed = 5 * Math.ceil((metered * Math.exp(0.2 * chance.normal())) / 5);
  const fare = cents(negotiated ? agreed : flat ? 70 : metered + (outOfTown ? 20 : 0));
  const byCard = chance.uniform() < 0.7;
  const charges = {
    extra: hour >= 20 || hour < 6 ? 1 : workday && hour >= 16 ? 2.5 : 0,
    mta_tax: 0.5,
    tip_amount: byCard ? cents(fare * [0, 0.15, 0.2, 0.25][chance.pick([2, 2, 5, 1])]!) : 0,
    tolls_amount: from.borough !== to.borough && miles > 7 ? 6.94 : 0,
    improvement_surcharge: 1,
    congestion_surcharge: inManhattan ? 2.75 : 0,
  };
  return {
    VendorID: 1 + chance.pick([1, 6]),
    lpep_pickup_datetime: pickup,
    lpep_dropoff_datetime: pickup + Math.round(minutes * 60) * 1000,
    RatecodeID: negotiated ? 5 : flat ? 2 : outOfTown ? 3 : 1,
    PULocationID: from.id,
    DOLocationID: to.id,
    passenger_count: 1 + chance.pick([80, 12, 4, 4]),
    trip_distance: miles,
    fare_amount: fare,
    ...charges,
    total_amount: cents(Object.values(charges).reduce((sum, charge) => sum + charge, fare)),
    payment_type: byCard ? 1 : 2,
  };
}

/** The faults of real files, each at about its real rate. */
const DIRT: [rate: number, spoil: (trip: GreenTrip) => Partial<GreenTrip>][] = [
  [0.003, (trip) => ({ fare_amount: -trip.fare_amount, total_amount: -trip.total_amount })],
  [0.002, () => ({ PULocationID: 264 })],
  [0.004, () => ({ DOLocationID: 265 })],
  [0.01, () => ({ trip_distance: 0 })],
  [0.0005, (trip) => ({ lpep_dropoff_datetime: trip.lpep_pickup_datetime - MINUTE })],
  [0.0001, () => ({ lpep_pickup_datetime: Date.UTC(2009, 0, 1), lpep_dropoff_datetime: Date.UTC(2009, 0, 1, 0, 12) })],
];

/** Each day's trips, in order. Busy and quiet spells last for days, in the city and in each zone. */
export function* tripsByDay(chance: Chance, days: Span, tripsPerDay: number): Generator<[day: number, GreenTrip[]]> {
  const clock = clockIn("America/New_York");
  let citySpell = 0;
  let zoneSpells = SAMPLE_ZONES.map(() => 0);
  for (let day = days.from; day < days.to; day += DAY) {
    citySpell = 0.7 * citySpell + 0.04 * chance.normal();
    zoneSpells = zoneSpells.map((spell) => 0.95 * spell + 0.03 * chance.normal());
    const weekday = weekdayOf(day);
    const trips: GreenTrip[] = [];
    for (let hour = day; hour < day + DAY; hour += HOUR) {
      if (clock.instantsOf(hour).length === 0) continue;
      const traffic = Math.exp(citySpell + 0.06 * chance.normal());
      for (const [origin, { weight, character }] of SAMPLE_ZONES.entries()) {
        const usual = (((tripsPerDay / 24) * weight) / TOTAL_WEIGHT) * RHYTHMS[character](hourOf(hour) + 0.5, weekday);
        const count = chance.poisson(usual * BY_WEEKDAY[weekday]! * Math.exp(citySpell + zoneSpells[origin]!));
        for (let made = 0; made < count; made++) {
          trips.push(makeTrip(chance, origin, hour + Math.floor(chance.uniform() * 3600) * 1000, traffic));
        }
      }
    }
    trips.sort((a, b) => a.lpep_pickup_datetime - b.lpep_pickup_datetime);
    const spoiled = (trip: GreenTrip) => ({ ...trip, ...DIRT.find(([rate]) => chance.uniform() < rate)?.[1](trip) });
    yield [day, trips.map(spoiled)];
  }
}
