import type { History, SourceFile } from "../../panel/history.ts";
import { tableOf } from "../../stores/parquet.ts";
import type { Span } from "../../time/clock.ts";

export const WEEK_HOURS = 168;
/** A file's rows are dealt into this many parts, for when there are too few files to hold whole ones out. */
export const PARTS_OF_FILE = 4;

/** A zone's trips in each hour of the week, from Monday's first. An absent group is 0. */
export interface ZoneWeek {
  serviceZone: number;
  trips: Float64Array;
}

/** Those that the means are over, in order of arrival. On the predictor's axis, the nth spans n to n + 1. */
export const profileFiles = ({ files }: History): SourceFile[] =>
  files.filter(({ kind, rows_kept }) => kind === "profile" && rows_kept > 0);

async function placeRows(history: History): Promise<void> {
  await history.load("profile");
  const files = profileFiles(history).map(({ id }, position) => ({ source: id, position }));
  await tableOf(history.duck, "profile_files", { source: "VARCHAR", position: "INTEGER" }, files);
  // Dealt by the golden ratio, since a file may well be sorted by hour or zone, or repeat with a short period.
  await history.duck.run(`CREATE OR REPLACE VIEW profile_placed AS
    SELECT *, position + (source_row * 40503 % 65536 * ${PARTS_OF_FILE} // 65536) / ${PARTS_OF_FILE} AS place
    FROM profile JOIN profile_files USING (source)`);
}

/** The sums over a stretch of files, by zone, in order of zone. */
export function weeksIn(history: History, { from, to }: Span): Promise<Map<number, ZoneWeek>> {
  return history.cached(`profile weeks ${from} ${to}`, async () => {
    await history.cached("profile placed", () => placeRows(history));
    const cells = await history.duck.all<{ zone: number; serviceZone: number; hour: number; trips: number }>(
      `SELECT zone_num AS zone, max(service_zone_num) AS serviceZone, weekday * 24 + hour AS hour,
         sum(least(trip_count, 1e9)::DECIMAL(18, 4))::DOUBLE AS trips
       FROM profile_placed WHERE place >= $1::DOUBLE AND place < $2::DOUBLE GROUP BY zone, 3 ORDER BY zone, 3`,
      [from, to],
    );
    const weeks = new Map<number, ZoneWeek>();
    for (const { zone, serviceZone, hour, trips } of cells) {
      const week = weeks.get(zone) ?? { serviceZone, trips: new Float64Array(WEEK_HOURS) };
      week.trips[hour] = trips;
      weeks.set(zone, week);
    }
    return weeks;
  });
}
