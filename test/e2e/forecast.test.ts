import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Session } from "../../cli/session.ts";
import type { AreaAnswer, ZoneAnswer } from "../../core/predictors/forecast/answers.ts";
import type { SampleFiles } from "../../core/sample/sample-files.ts";
import { openDuck, sqlText } from "../../core/stores/duck.ts";
import type { TestHost } from "../harness/host.ts";
import { trainedSample } from "../harness/trained.ts";

type Row = Record<string, number | string>;

const AMOUNTS = ["trips", "revenue"].flatMap((target) => [
  `predicted_${target}`,
  ...["lower", "upper", "median"].map((name) => `${target}_${name}`),
]);

let files: SampleFiles;
let stack: TestHost;
let session: Session;
let all: AreaAnswer;

async function query(sql: string) {
  await using duck = await openDuck();
  return await duck.all<Row>(sql);
}

const rowsIn = (path: string) =>
  query(`SELECT * REPLACE (forecast_date::VARCHAR AS forecast_date) FROM ${sqlText(path)} ORDER BY 1, 2`);

function expectSameForecast(rows: Row[], tolerance: number) {
  const identify = ({ forecast_date, zone_id, borough }: Record<string, unknown>) => [forecast_date, zone_id, borough];
  expect(rows.map(identify)).toEqual(all.predictions.map(identify));
  const gaps = all.predictions.flatMap((served, at) =>
    AMOUNTS.map((name) => Math.abs(Number((served as Row)[name]) - Number(rows[at]![name]))),
  );
  expect(Math.max(...gaps)).toBeLessThanOrEqual(tolerance);
}

beforeAll(async () => {
  stack = await trainedSample();
  files = stack.files;
  session = stack.session;
  all = await session.api("/predictions/all");
});

afterAll(() => stack?.stop());

describe("a published forecast", () => {
  it("equals the first window of a backtest that also has the later files", async () => {
    const out = join(stack.home, "backtest.parquet");
    await stack.json("backtest", "forecast", files.zones, ...files.trips, "--from", "2025-06-01", "--out", out);
    expect(all).toMatchObject({ data_through: "2025-05-31", notice: null });
    expect(all.predictions).toHaveLength(7 * 40);
    expectSameForecast((await rowsIn(out)).slice(0, 7 * 40), 0.001);
  });

  it("stands in the lake under its version, under latest and in the history", async () => {
    expect(all.model_version).toMatch(/^v\d{8}-\d+$/);
    for (const name of [all.model_version, "latest", `history/${all.model_version}/2025-05-31`]) {
      const path = join(stack.home, "part.parquet");
      expect(await session.stores.lake.download(`sample/predictions/${name}/part-00000.parquet`, path)).toBeDefined();
      expect(await session.stores.lake.get(`sample/predictions/${name}/_SUCCESS`)).toBeDefined();
      expectSameForecast(await rowsIn(path), 0);
    }
  });

  it.each([
    ["BROOKLYN", ["Brooklyn"]],
    ["staten-island", ["Staten Island"]],
    ["Staten%20Island", ["Staten Island"]],
    ["bronx_si", ["Bronx", "Staten Island"]],
  ])("answers for %s, with totals that are the sums of its zones", async (name, boroughs) => {
    const { predictions, totals } = await session.api<AreaAnswer>(`/predictions/${name}?days=3`);
    expect(predictions).toEqual(
      all.predictions.filter((row) => boroughs.includes(row.borough!) && row.forecast_date <= "2025-06-03"),
    );
    expect(totals.map((total) => total.forecast_date)).toEqual(["2025-06-01", "2025-06-02", "2025-06-03"]);
    for (const total of totals) {
      const own = predictions.filter((row) => row.forecast_date === total.forecast_date);
      expect(total.predicted_revenue).toBeCloseTo(
        own.reduce((sum, row) => sum + row.predicted_revenue!, 0),
        6,
      );
    }
  });

  it("gives a zone's recent actual values beside its forecast", async () => {
    const { actuals, predictions } = await session.api<ZoneAnswer>("/predictions/zones/74?history_days=5");
    expect(predictions).toEqual(all.predictions.filter((row) => row.zone_id === 74));
    expect((await session.api<AreaAnswer>("/predictions/manhattan?zone=74")).predictions).toEqual(predictions);
    expect(actuals).toEqual(
      await query(`
        SELECT lpep_pickup_datetime::DATE::VARCHAR AS date, count(*) AS trips, round(sum(total_amount), 2) AS revenue
        FROM ${sqlText(files.trips[1]!)}
        WHERE PULocationID = 74 AND fare_amount > 0 AND date BETWEEN '2025-05-27' AND '2025-05-31' GROUP BY 1 ORDER BY 1`),
    );
  });

  it.each([
    ["atlantis", 404, /Choose from all, bronx, brooklyn/],
    ["queens?zone=74", 404, /not in Queens/],
    ["zones/999", 404, /no zone "999"/],
    ["all?dataset=yellow", 404, /one for: sample/],
    ["all?days=8", 400, /from 1 to 7/],
    ["all?from=2025-06-08", 400, /from 2025-06-01 to 2025-06-07/],
    ["all?from=June", 400, /YYYY-MM-DD/],
    ["all?days=two", 400, /from 1 to 7/],
  ])("refuses /predictions/%s with %i, and says why", async (path, status, message) => {
    const response = await stack.get(`/predictions/${path}`);
    expect([response.status, await response.json()]).toMatchObject([
      status,
      { message: expect.stringMatching(message) },
    ]);
  });

  it("is printed by borough, and by zone", async () => {
    const sunday = Math.round(all.totals[0]!.predicted_trips);
    const { stdout } = await stack.streetcast("forecast");
    expect(stdout).toMatch(/^Borough +Sun 1 +Mon 2 .* Sat 7 +Trips +Revenue\nManhattan /m);
    expect(stdout).toMatch(new RegExp(`^Total +${sunday} `, "m"));
    expect((await stack.streetcast("forecast", "manhattan", "--days", "2")).stdout).toMatch(/^74 \D+( +[\d,]+){4}$/m);
    expect((await stack.streetcast("forecast", "--from", "2025-06-06")).stdout).toMatch(
      /^Borough +Fri 6 +Sat 7 +Trips/m,
    );
    expect(await stack.streetcast("forecast", "atlantis")).toMatchObject({ code: 2, stdout: "" });
  });
});
