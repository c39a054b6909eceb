import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Session } from "../../cli/session.ts";
import { type Duck, openDuck, sqlText } from "../../core/stores/duck.ts";
import { downloadAll } from "../../core/stores/parquet.ts";
import { formatTime, HOUR, MINUTE, parseLocal } from "../../core/time/clock.ts";
import { startHost, type TestHost } from "../harness/host.ts";

const EXAMPLE = join(import.meta.dirname, "../../examples/dropoffs/index.ts");
const END = parseLocal("2024-02-01");
const hoursOn = (hours: number) => formatTime(END + hours * HOUR);

/** Green trips: those of January 2024 to drop, and at least February's first two days to replay. */
type Months = { dropped: string; replayed: string };

/** Demand and the example predictor, on generated trips in `npm test`, and on real ones in the slow tests. */
export function describeDemand(monthsIn: (folder: string) => Promise<Months>): void {
  let stack: TestHost;
  let session: Session;
  let duck: Duck;
  let files: Months;
  const get = (path: string) => session.api<Record<string, never>>(path);

  beforeAll(async () => {
    duck = await openDuck();
    stack = await startHost({ predictors: ["demand", "dropoffs"], modules: [EXAMPLE] });
    session = stack.session;
    files = await monthsIn(duck.folder);
    await stack.json("drop", files.dropped, "--wait");
  });

  afterAll(async () => {
    await stack?.stop();
    await duck?.[Symbol.asyncDispose]();
  });

  describe("the example predictor, from its declaration", () => {
    it("is listed, and ranks its series by their predicted totals", async () => {
      const ranked = await get("/series/dropoffs?limit=3");
      expect(await get("/series")).toEqual({
        predictors: [{ name: "dropoffs", title: "Drop-offs", targets: ["dropoffs"], datasets: [ranked.dataset] }],
      });
      expect(ranked).toMatchObject({ target: "dropoffs", data_through: hoursOn(-1), step_minutes: 60 });
      const totals = ranked.series.map(({ total }) => total);
      expect([totals.length, totals]).toEqual([3, totals.toSorted((a, b) => b - a)]);
      const { predictions } = await get(`/series/dropoffs/${ranked.series[0].series_id}`);
      expect(predictions.reduce((sum, { prediction }) => sum + prediction, 0)).toBeCloseTo(totals[0], 2);
    });

    it("gives a zone's next 24 hours beside the drop-offs that the file holds", async () => {
      const { actuals, predictions, series_id, borough } = await get("/series/dropoffs/74");
      expect([series_id, borough]).toEqual(["74", "Manhattan"]);
      expect(predictions.map(({ time, horizon }) => [time, horizon])).toEqual(
        Array.from({ length: 24 }, (_, at) => [hoursOn(at), at + 1]),
      );
      for (const { lower, prediction, upper } of predictions)
        expect(lower <= prediction && prediction < upper).toBe(true);
      const [{ value }] = await duck.all(`SELECT count(*) AS value FROM ${sqlText(files.dropped)}
      WHERE "DOLocationID" = 74 AND fare_amount > 0 AND date_trunc('hour', lpep_dropoff_datetime) = '${hoursOn(-6)}'`);
      expect(value).toBeGreaterThan(0);
      expect(actuals.at(-6)).toEqual({ time: hoursOn(-6), value });
    });

    it("has a fitted version in the registry, which the command line shows", async () => {
      const { models } = await get("/models?predictor=dropoffs");
      const [first, contest] = models[0].versions.toReversed();
      expect([first.training.kind, contest.training.kind]).toEqual(["baseline", "contest"]);
      expect(contest.gate.checks.map(({ check }) => check)).toContain("baseline");
      expect((await stack.streetcast("models", "list", "dropoffs")).stdout).toContain(
        (await get("/series/dropoffs")).model_version,
      );
    });

    it.each([
      ["/series/demand", /No series predictor is named "demand"/],
      ["/series/dropoffs?target=pickups", /Choose from dropoffs/],
      ["/series/dropoffs/999", /no series "999"/],
    ])("refuses %s", async (path, message) => {
      await expect(get(path)).rejects.toThrow(message);
    });
  });

  describe("demand", () => {
    it("predicts a zone's 24 hours after the dropped month, with a fitted model", async () => {
      const answer = await get("/demand/74");
      expect(answer).toMatchObject({
        data_through: hoursOn(-1),
        step_minutes: 60,
        notice: null,
        model_version: expect.stringMatching(/^v\d{8}-\d+$/),
      });
      expect(answer.predictions.map(({ zone_id, hour, horizon_hours }) => [zone_id, hour, horizon_hours])).toEqual(
        Array.from({ length: 24 }, (_, at) => [74, hoursOn(at), at + 1]),
      );
      for (const { lower, predicted_trips, upper } of answer.predictions)
        expect(lower <= predicted_trips && predicted_trips < upper).toBe(true);
      expect((await get("/demand/7?hours=2")).predictions.map(({ zone_id }) => zone_id)).toEqual([7, 7]);
    });

    it("ranks a coming hour's zones as the lake's rows do", async () => {
      const { dataset, predictions, model_version } = await get("/demand/top?hour=18&limit=5");
      const keys = (await session.stores.lake.list(`${dataset}/demand-predictions/`)).map(({ key }) => key);
      const paths = await downloadAll(session.stores.lake, duck, keys);
      const kept = await duck.all(
        `SELECT zone_id, predicted_trips, lower, upper FROM read_parquet([${paths.map(sqlText)}])
       WHERE model_version = '${model_version}' AND hour = '${hoursOn(18)}' ORDER BY predicted_trips DESC, zone_id LIMIT 5`,
      );
      expect(kept).toHaveLength(5);
      expect(predictions).toMatchObject(kept);
      expect((await get("/demand/top?hour=2024-02-01T18:30&limit=5")).predictions).toEqual(predictions);
      expect((await get("/demand?hours=3&limit=4")).predictions).toHaveLength(12);
      expect((await stack.streetcast("demand", "--hour", "18")).stdout).toMatch(
        RegExp(`2024-02-01 18:00 +${predictions[0].zone_id} `),
      );
    });

    it.each([
      ["/demand/74?hours=25", 400],
      ["/demand/harlem", 400],
      ["/demand/top?hour=2030-01-01T00:00", 400],
      ["/demand/999", 404],
      ["/demand/74?dataset=other", 404],
    ])("refuses %s", async (path, status) => {
      expect((await stack.get(path)).status).toBe(status);
    });

    it("moves forward as replayed trips complete hours, with the same model", async () => {
      const before = await get("/demand/74");
      const { last } = await stack.json<{ last: string }>("replay", files.replayed, "--speed", "max", "--limit", "400");
      // The watermark trails the newest trip by the allowed lateness.
      const unfinished = Math.floor((parseLocal(last) - 30 * MINUTE - END) / HOUR);
      expect(unfinished).toBeGreaterThan(5);
      await stack.settle();

      const after = await get("/demand/74");
      expect(after.data_through).toBe(hoursOn(unfinished - 1));
      expect(after.model_version).toBe(before.model_version);
      expect(after.predictions[0]).toMatchObject({ hour: hoursOn(unfinished), horizon_hours: 1 });
      const [{ trips }] = await duck.all(`SELECT count(*) AS trips FROM ${sqlText(files.replayed)}
      WHERE "PULocationID" = 74 AND fare_amount > 0 AND date_trunc('hour', lpep_pickup_datetime) = '${after.data_through}'`);
      expect(after.actuals.at(-1)).toEqual({ hour: after.data_through, trips });
    });
  });

  describe("the example predictor, as data moves on", () => {
    it("is scored on what it served, once a whole day has come true", async () => {
      await stack.json("replay", files.replayed, "--speed", "max", "--limit", "2500");
      await stack.settle();
      expect((await get("/models?predictor=dropoffs")).models[0].live.days).toContainEqual(
        expect.objectContaining({ day: "2024-02-01", target: "dropoffs", source: "logged" }),
      );
    });
  });
}
