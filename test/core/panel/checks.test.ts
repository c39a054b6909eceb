import { describe, expect, it } from "vitest";
import { holdsIn } from "../../../core/panel/checks/standing.ts";
import { findDataset } from "../../../core/panel/datasets.ts";
import { readPanel } from "../../../core/panel/manifest.ts";
import { acceptHeld } from "../../../core/pipeline/accept.ts";
import { seededChance } from "../../../core/sample/chance.ts";
import { DAY, formatDate, HOUR } from "../../../core/time/clock.ts";
import { at, feed, trip } from "./feed.ts";

const START = at("2024-02-09");
/** The first day after the past, two before a month's end. */
const TODAY = 19;
const PLACES = Array.from({ length: 10 }, (_, place) => `${70 + place}`);

/** About 400 trips a day, with a quiet night and an evening rush. */
function days(first, count, { volume = 1, fare = 1, places = PLACES } = {}) {
  const trips = [];
  for (let day = first; day < first + count; day++) {
    const chance = seededChance(day + 1);
    for (let hour = 0; hour < 24; hour++) {
      const inHour = volume * (3 + 45 * Math.exp(-(((hour - 16) / 4) ** 2)));
      for (let each = 0; each < inHour; each++) {
        const time = START + day * DAY + hour * HOUR + 1000 * Math.floor(3600 * chance.uniform());
        trips.push(trip(time, 10, places[Math.floor(places.length * chance.uniform())], fare * (8 + (each % 5))));
      }
    }
  }
  return trips;
}

async function heldBy(data) {
  await data.update();
  const holds = holdsIn(await readPanel(data.stores.lake, "green"), data.settings);
  return holds.map(({ from, to, check }) => `${check}: ${formatDate(from)} to ${formatDate(to)}`);
}

async function afterThePast(trips, settings?) {
  const data = feed(settings);
  await data.drop(days(0, TODAY));
  await data.drop(trips, "new.csv");
  return data;
}

const lastDayOf = async (data, table) =>
  (
    await data.rows(
      table,
      `SELECT max(${table === "trips" ? "pickup_time" : "time"})::DATE::VARCHAR AS day FROM ${table} ${table === "buckets" ? "WHERE pickups > 0" : ""}`,
    )
  )[0].day;

describe("a real change is let in", () => {
  it.each([
    ["fares up by a quarter", () => days(TODAY, 3, { fare: 1.25 })],
    ["a storm", () => [...days(TODAY, 1, { volume: 0.15 }), ...days(TODAY + 1, 2)]],
    ["new stations", () => days(TODAY, 3, { volume: 1.5, places: [...PLACES, "90", "91", "92", "93", "94"] })],
    ["a fleet that has trebled for a week", () => days(TODAY, 8, { volume: 3 })],
  ])("%s", async (_, trips) => {
    expect(await heldBy(await afterThePast(trips()))).toEqual([]);
  });
});

describe("a fault is held", () => {
  it.each([
    ["scale", () => days(TODAY, 3, { fare: 0.1 })],
    ["volume", () => days(TODAY, 3, { volume: 3 })],
    ["doubled", () => days(TODAY, 3).flatMap((each) => [each, { ...each, fare: each.fare + 1 }])],
    ["places", () => days(TODAY, 3).filter(({ pickupPlace }) => pickupPlace < "75")],
  ])("by the %s check, across a month's end", async (check, trips) => {
    expect(await heldBy(await afterThePast(trips()))).toEqual([`${check}: 2024-02-28 to 2024-03-02`]);
  });

  it("out of what models read, until its file is corrected", async () => {
    const data = await afterThePast(days(TODAY, 3, { fare: 0.1 }));
    expect([await lastDayOf(data, "trips"), await lastDayOf(data, "buckets")]).toEqual(["2024-02-27", "2024-02-27"]);
    await data.drop(days(TODAY, 3), "new.csv");
    expect(await heldBy(data)).toEqual([]);
    expect(await lastDayOf(data, "trips")).toBe("2024-03-01");
  });

  it("when it was streamed, and when its past comes after it", async () => {
    const data = feed();
    await data.stream(days(TODAY, 3, { fare: 0.1 }));
    expect(await heldBy(data)).toEqual([]);
    await data.drop(days(0, TODAY));
    expect(await heldBy(data)).toEqual(["scale: 2024-02-28 to 2024-03-02"]);
  });

  it("until a person accepts it, and then the days like it pass too", async () => {
    const data = await afterThePast(days(TODAY, 3, { fare: 0.1 }));
    await data.update();
    const dataset = await findDataset(data.stores.catalog, "green");
    expect(await acceptHeld(dataset, { from: -Infinity, to: Infinity }, data)).toHaveLength(1);
    await data.drop(days(TODAY + 3, 2, { fare: 0.1 }));
    await data.drop(days(TODAY + 5, 1, { fare: 10 }));
    expect(await heldBy(data)).toEqual(["scale: 2024-03-04 to 2024-03-05"]);
    expect(await lastDayOf(data, "trips")).toBe("2024-03-03");
  });

  it("unless the checks are off", async () => {
    const data = await afterThePast(days(TODAY, 3, { fare: 0.1 }), { dataChecks: false });
    expect(await heldBy(data)).toEqual([]);
    expect(await lastDayOf(data, "trips")).toBe("2024-03-01");
  });
});

it("lets a day of few trips have a typical fare that chance explains, and not one in another unit", async () => {
  const heldWith = async (fare) =>
    heldBy(await afterThePast([...days(TODAY, 1, { volume: 0.1, fare }), ...days(TODAY + 1, 1)]));
  expect([await heldWith(1.6), await heldWith(0.1)]).toEqual([[], ["scale: 2024-02-28 to 2024-02-29"]]);
});
