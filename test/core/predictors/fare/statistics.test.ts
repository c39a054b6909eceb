import { describe, expect, it } from "vitest";
import { featureOf } from "../../../../core/learning/examples.ts";
import { FEATURE_NAMES, fareExample } from "../../../../core/predictors/fare/features.ts";
import { fare } from "../../../../core/predictors/fare/index.ts";
import { type FareStatistics, indexOf } from "../../../../core/predictors/fare/statistics.ts";
import { tariffChanges } from "../../../../core/predictors/fare/tariff.ts";
import { EVERY_INPUTS, placesOf, routeName } from "../../../../core/predictors/fare/trip.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { at, historyOf, steadyTrips, trip } from "../../panel/feature-store/trips.ts";
import { meterFare, START, townTrips, zipOf } from "./town.ts";

const END = START + 28 * DAY;
const TRIPS = townTrips(28, 200);
const expectedFare = (blocks: number) => meterFare(blocks + 0.5, 2 + 3 * (blocks + 0.5));
const asked = (from: number, to: number) => ({
  pickupPlace: zipOf(from),
  dropoffPlace: zipOf(to),
  pickupTime: END,
  miles: Number.NaN,
  minutes: Number.NaN,
  windows: undefined,
});

function routeFare(statistics: FareStatistics, from: number, to: number) {
  const index = indexOf(statistics);
  return index.route(index.placeAt(zipOf(from)), index.placeAt(zipOf(to)))?.[3];
}

async function examplesOf(trips: typeof TRIPS, purpose: "fit" | "score", settings = {}) {
  await using history = await historyOf([trips], [], settings);
  const span = purpose === "fit" ? { from: START, to: END } : { from: END - 7 * DAY, to: END - 6 * DAY };
  const statistics = await fare.fitStatistics(history, purpose === "fit" ? span.to : span.from);
  return await fare.examples(history, {
    targetModel: (await fare.targetModels(history))[0]!,
    statistics,
    span,
    purpose,
  });
}

describe("the fitted statistics of fares", () => {
  it("finds the meter's rates, in spite of flat fares", async () => {
    await using history = await historyOf([TRIPS.map((each, number) => (number % 10 ? each : { ...each, fare: 70 }))]);
    const { base, perMile, perMinute } = (await fare.fitStatistics(history, END)).meters.duration!;
    expect([base, perMile, perMinute].map((rate) => Number(rate.toFixed(1)))).toEqual([3, 2.5, 0.5]);
  });

  it("places a route that nobody has taken by the fares of the others", async () => {
    await using history = await historyOf([TRIPS]);
    const statistics = await fare.fitStatistics(history, END);
    expect(routeFare(statistics, 0, 10)).toBeUndefined();
    expect(fareExample(statistics, "route", asked(0, 10)).offset! / expectedFare(10)).toBeCloseTo(1, 1);
    expect(statistics.places.flatMap(({ point }) => point).every(Number.isFinite)).toBe(true);
    for (const inputs of EVERY_INPUTS)
      expect(fareExample(statistics, inputs, asked(0, 99)).features).toHaveLength(FEATURE_NAMES[inputs].length);
  });

  it("is at the new tariff four days after a rise", async () => {
    await using history = await historyOf([townTrips(28, 200, (day) => (day < 24 ? 1 : 1.3))]);
    const statistics = await fare.fitStatistics(history, END);
    expect(statistics.tariffChanges).toEqual([{ day: START + 24 * DAY, factor: expect.closeTo(1.3, 1) }]);
    expect(routeFare(statistics, 2, 7)! / expectedFare(5)).toBeCloseTo(1.3, 1);
  });

  it("keeps a place's mean fare true to the routes that it has now, after a rise", async () => {
    // Long trips are rare here, so it is mostly their routes that old trips top up.
    const trips = townTrips(28, 800, (day) => (day < 24 ? 1 : 1.3)).filter(
      (each, at) => each.distanceMiles < 2 || at % 10 === 0,
    );
    await using history = await historyOf([trips]);
    const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
    const fitted = mean((await fare.fitStatistics(history, END)).places.flatMap(({ pickup }) => pickup!.meanFare));
    const since = trips.filter((each) => each.pickupTime >= START + 24 * DAY).map((each) => each.fare!);
    expect(fitted / mean(since)).toBeCloseTo(1, 1);
  });

  it("keeps the files when a short stream follows them years later", async () => {
    await using history = await historyOf([TRIPS], steadyTrips("2026-06-01 08:00", "2026-06-01 16:00"));
    const validation = (await fare.validation(history))!;
    expect(validation).toMatchObject({ fitFrom: START, end: at("2026-06-01 15:00") });
    expect(validation.baselineOnly).toBeUndefined();
    expect(routeFare(await fare.fitStatistics(history, validation.end), 2, 7)! / expectedFare(5)).toBeCloseTo(1, 1);
  });

  it("takes neither one dear day nor a slow climb for a new tariff", () => {
    const days = (level: (day: number) => number) =>
      Array.from({ length: 90 }, (_, day) => ({ day, level: level(day) + (day % 7) / 200 }));
    expect(tariffChanges(days((day) => (day === 88 ? 0.6 : 0)))).toEqual([]);
    expect(tariffChanges(days((day) => day / 300))).toEqual([]);
    expect(tariffChanges(days((day) => (day < 30 ? 0 : day < 60 ? 0.3 : 0.1))).map(({ day }) => day)).toEqual([30, 60]);
  });
});

describe("the fare examples", () => {
  it("are the same when later trips are added to the files", async () => {
    const earlier = TRIPS.filter(({ pickupTime }) => pickupTime < END - 6 * DAY);
    const later = TRIPS.slice(earlier.length).map((each) => ({ ...each, fare: 400 }));
    const examples = await examplesOf(earlier, "score");
    expect(examples.count).toBeGreaterThan(150);
    expect(await examplesOf([...earlier, ...later], "score")).toEqual(examples);
  });

  it("never show a trip its own fare as its route's", async () => {
    const examples = await examplesOf([...TRIPS, trip(START + DAY, 30, 333, zipOf(0), zipOf(10))], "fit");
    const row = examples.actual.indexOf(333);
    expect([featureOf(examples, row, "route_trips"), featureOf(examples, row, "route_fare")]).toEqual([0, Number.NaN]);
  });

  it("are sampled above the stated size, the same on every run", async () => {
    const examples = await examplesOf(TRIPS, "fit", { fare: { maxTrips: 1000 } });
    expect(new Set(examples.time).size).toBe(1000);
    expect(await examplesOf(TRIPS.toReversed(), "fit", { fare: { maxTrips: 1000 } })).toEqual(examples);
  });

  it("have only the target models that the data can teach", async () => {
    await using history = await historyOf([TRIPS.map((each) => ({ ...each, distanceMiles: undefined }))]);
    expect((await fare.targetModels(history)).map(({ name }) => name)).toEqual(["route", "duration-only"]);
  });

  it("keep places apart whatever their names", () => {
    for (const places of [
      ["a → b", "c"],
      ["a", "→ b →"],
      ["a →", "b"],
    ] as const)
      expect(placesOf(routeName(...places))).toEqual(places);
  });
});
