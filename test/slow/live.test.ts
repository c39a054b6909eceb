import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { type Client, createClient } from "../../core/api/client.ts";
import { type Duck, openDuck } from "../../core/stores/duck.ts";
import { DAY, formatDate, parseLocal } from "../../core/time/clock.ts";
import { startHost, type TestHost } from "../harness/host.ts";
import { type Fleet, openFleet } from "./live/fleet.ts";

const ZONE = 74;
const DAYS = Array.from({ length: 59 }, (_, at) => formatDate(parseLocal("2023-01-01") + at * DAY));
const AFTER_THE_FILES = "pickup >= '2023-02-28 17:30'";
const HELD_BACK = `zone = ${ZONE} AND pickup >= '2023-02-28 18:00' AND pickup < '2023-02-28 18:30'`;
const ONE_TRIP = `rowid = (SELECT min(rowid) FROM trips WHERE pickup >= '2023-02-28 17:00' AND zone = ${ZONE})`;

let stack: TestHost;
let api: Client;
let duck: Duck;
let fleet: Fleet;

beforeAll(async () => {
  [stack, duck] = await Promise.all([startHost({ predictors: ["forecast", "demand"] }), openDuck()]);
  api = createClient({ url: stack.apiUrl, token: stack.token });
  fleet = await openFleet(duck);
});
afterAll(async () => {
  await duck?.[Symbol.asyncDispose]();
  await stack?.stop();
});

const forecast = () => api.get("/predictions/zones/{zone_id}", { zone_id: ZONE });
const demand = () => api.get("/demand/{zone_id}", { zone_id: ZONE });
const dataset = async () => (await api.get("/datasets")).datasets[0]!;
const reach = async () => [(await dataset()).watermark, (await forecast()).data_through, (await demand()).data_through];
const tripsIn = (period: "day" | "hour", start: string, also = "true") =>
  fleet.count(`zone = ${ZONE} AND date_trunc('${period}', pickup) = '${start}' AND ${also}`);
const exportOf = (day: string) =>
  fleet.write(`export-${day}`, `(pickup + INTERVAL '6 hours 30 minutes')::DATE = '${day}'`);
async function stream(path: string) {
  const outcome = await stack.json("replay", path, "--order", "dropoff", "--speed", "max");
  await stack.settle();
  return outcome;
}

describe("one file a day, cut at 17:30", () => {
  it("gives a fitted forecast from the last whole day", async () => {
    const paths = [];
    for (const day of DAYS.slice(0, -3)) paths.push(await exportOf(day));
    await stack.json("drop", ...paths, "--wait");
    expect(await forecast()).toMatchObject({ data_through: "2023-02-24", notice: null });
    expect(await dataset()).toMatchObject({ watermark: expect.stringMatching(/^2023-02-25 1[67]:/), missing: [] });
  });

  it.each([
    ["2023-02-26", "2023-02-25"],
    ["2023-02-27", "2023-02-26"],
    ["2023-02-28", "2023-02-27"],
  ])("moves the forecast on with the file of %s, which completes %s", async (day, completed) => {
    await stack.json("drop", await exportOf(day));
    await stack.settle();
    expect((await forecast()).data_through).toBe(completed);
    const { actuals, predictions } = await forecast();
    expect(actuals.at(-1)).toMatchObject({ date: completed, trips: await tripsIn("day", completed) });
    expect(predictions[0]!.forecast_date).toBe(day);
  });

  it("moves nothing for a stray row dated days ahead, or for an event from a fast clock", async () => {
    expect((await demand()).data_through).toMatch(/^2023-02-28 1[56]:/);
    const before = await reach();
    const waitingFor = async () => (await dataset()).waiting_for;
    await stream(await fleet.write("fast-clock", ONE_TRIP, "9 hours"));
    expect(await waitingFor()).toContain("2023-03-01 02:");
    await stack.json("drop", await fleet.write("stray", ONE_TRIP, "8 days"), "--wait");
    await stack.settle();
    expect(await waitingFor()).toContain("2023-03-08 17:");
    expect(await dataset()).toMatchObject({ files: 60, streamed_through: "2023-03-01 02:00:00", missing: [] });
    expect(await reach()).toEqual(before);
  });
});

describe("trips streamed at drop-off", () => {
  let sentUntil = "2023-02-28 17:30";
  async function streamUntil(time: string): Promise<void> {
    const due = `${AFTER_THE_FILES} AND dropoff >= '${sentUntil}' AND dropoff < '${time}' AND NOT (${HELD_BACK})`;
    await stream(await fleet.write(`until-${time.replace(/\D/g, "")}`, due));
    sentUntil = time;
  }

  it.each([18, 19, 20])("moves demand on once the hour from %i:00 has had time to be reported", async (hour) => {
    const [completed, next] = [hour, hour + 1].map((each) => `2023-02-28 ${each}:00:00`);
    await streamUntil(`2023-02-28 ${hour + 1}:55`);
    expect((await demand()).data_through).toBe(completed);
    const { actuals, predictions } = await demand();
    const reported = `dropoff < '${sentUntil}' AND NOT (${HELD_BACK})`;
    expect(actuals.at(-1)).toEqual({ hour: completed, trips: await tripsIn("hour", completed!, reported) });
    expect(predictions[0]).toMatchObject({ hour: next, horizon_hours: 1 });
    expect((await dataset()).watermark).toMatch(new RegExp(`^2023-02-28 ${hour + 1}:(00|15):00$`));
  });

  it("corrects the published actual values, by the next hour, when trips come hours late", async () => {
    const hour = "2023-02-28 18:00:00";
    const published = async () => (await demand()).actuals.find((actual) => actual.hour === hour)!.trips;
    const all = await tripsIn("hour", hour);
    expect(await published()).toBeLessThan(all);
    await stream(await fleet.write("late", HELD_BACK));
    await streamUntil("2023-02-28 22:55");
    expect((await demand()).data_through).toBe("2023-02-28 21:00:00");
    expect(await published()).toBe(all);
  });

  it("carries demand and the forecast through a further week", async () => {
    await streamUntil("2023-03-07 18:55");
    expect(await reach()).toEqual([
      expect.stringMatching(/^2023-03-07 18:(00|15):00$/),
      "2023-03-06",
      "2023-03-07 17:00:00",
    ]);
    expect((await forecast()).actuals.at(-1)).toMatchObject({ trips: await tripsIn("day", "2023-03-06") });
    const { stdout } = await stack.streetcast("status");
    const { watermark, waiting_for, missing } = await dataset();
    expect(stdout).toContain(watermark!.slice(0, 16));
    expect(stdout).toContain(waiting_for);
    expect(missing).toEqual([]);
  });

  it("sends a long trip after a short one that began later, and refuses a file with no drop-offs", async () => {
    const path = join(duck.folder, "two-trips.csv");
    const trips = ["10:00:00,2023-03-08 10:50:00", "10:10:00,2023-03-08 10:20:00"].map(
      (times) => `74,2023-03-08 ${times}`,
    );
    await writeFile(path, ["PULocationID,lpep_pickup_datetime,lpep_dropoff_datetime", ...trips].join("\n"));
    expect(await stream(path)).toMatchObject({ sent: 2, first: "2023-03-08 10:20:00", last: "2023-03-08 10:50:00" });
    await writeFile(path, "PULocationID,lpep_pickup_datetime\n74,2023-03-08 10:00:00");
    expect(await stack.streetcast("replay", path, "--order", "dropoff")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("has no drop-off times"),
    });
  });
});
