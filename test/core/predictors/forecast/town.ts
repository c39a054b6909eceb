import { mkdtempSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import type { Model } from "../../../../core/learning/model.ts";
import type { History } from "../../../../core/panel/history.ts";
import { amountsOf } from "../../../../core/predictors/forecast/amounts.ts";
import { PROJECTION } from "../../../../core/predictors/forecast/files.ts";
import { FORECAST } from "../../../../core/predictors/forecast/index.ts";
import type { Layout } from "../../../../core/series/layout.ts";
import { issueOf, refreshOf } from "../../../../core/series/publish.ts";
import { DAY, formatTime, MINUTE } from "../../../../core/time/clock.ts";
import { digest } from "../../../../layers/cache.ts";

/** A Monday, with no public holiday in the twelve weeks after it. */
export const START = Date.UTC(2024, 2, 4);
export const dateOf = (day: number) => new Date(START + day * DAY).toISOString().slice(0, 10);

const HEADERS = {
  green: "lpep_pickup_datetime,lpep_dropoff_datetime,PULocationID,DOLocationID,trip_distance,fare_amount,total_amount",
  zip: "tpep_pickup_datetime,tpep_dropoff_datetime,pickup_zip,dropoff_zip,trip_distance,fare_amount,total_amount",
  forHire: "pickup_datetime,dropOff_datetime,PUlocationID,DOlocationID,dispatching_base_num",
  own: "start,end,from,to,miles,fare,paid",
};

export const OWN_COLUMNS = {
  pickup_time: "start",
  dropoff_time: "end",
  pickup_place: "from",
  dropoff_place: "to",
  distance: "miles",
  fare: "fare",
  total: "paid",
};

/** Trips by place, on a day counted from START. */
export type Counts = (day: number) => Record<string, number>;

/** Writes files into a folder that goes when the test file ends. */
export function town() {
  const folder = mkdtempSync(join(tmpdir(), "streetcast-town-"));
  afterAll(() => rm(folder, { recursive: true, force: true }));
  const file = (lines: string[]) => {
    const text = `${lines.join("\n")}\n`;
    // Named by its text, so that tests with the same trips can share a lake.
    const path = join(folder, `file-${digest(text)}.csv`);
    writeFileSync(path, text);
    return path;
  };
  /** Each place's trips are evenly spaced through the day. All go 3 miles in 15 minutes, and pay 20 in all. */
  const trips = (from: number, to: number, counts: Counts, layout: keyof typeof HEADERS = "green") => {
    const lines = [HEADERS[layout]];
    for (let day = from; day < to; day++) {
      for (const [place, count] of Object.entries(counts(day))) {
        for (let trip = 0; trip < count; trip++) {
          const time = START + (day + (trip + 0.5) / count) * DAY;
          const rest = layout === "forHire" ? "B00001" : "3,16,20";
          lines.push(`${formatTime(time)},${formatTime(time + 15 * MINUTE)},${place},${place},${rest}`);
        }
      }
    }
    return file(lines);
  };
  return { folder, file, trips };
}

/** What a model would publish from a history. */
export async function publishedBy(model: Model, history: History) {
  const { summary, series, totals } = issueOf(
    FORECAST,
    (await refreshOf(FORECAST, history, model as Model<Layout>))!,
    history,
  );
  const daysOf = ({ rows }) => [...Map.groupBy(rows, ({ time }) => time).values()].map((day) => amountsOf(day, []));
  return {
    summary,
    rows: [
      ...PROJECTION.rows(
        series.flatMap(({ rows }) => rows),
        { ...summary, series },
        [],
      ),
    ],
    zones: series.map((zone) => ({
      zone_id: Number(zone.series),
      zone: zone.name,
      days: daysOf(zone),
      ...zone.actuals,
    })),
    totals: totals.map((area) => ({ slug: area.series, days: daysOf(area) })),
  };
}
