import { monthsInName } from "../../intake/file-names.ts";
import { DAY, floorTo, formatMonth, parseLocal, QUARTER_HOUR } from "../../time/clock.ts";
import { monthsAround, spanOfMonth } from "../../time/months.ts";
import type { MonthEntry, MonthManifest } from "../manifest.ts";
import type { Quarter } from "./expected.ts";
import { stepOf } from "./step.ts";
import { denseStretches, type Feed, type Stretch, stretchesOf } from "./stretches.ts";
import { NO_WATERMARK, type Watermark, watermarkOf } from "./watermark.ts";

export type ReadMonth = (month: string) => Promise<MonthManifest | undefined>;

/** In order. A count stands for its whole step. */
function quartersOf(month: MonthManifest, around: MonthManifest[]): Quarter[] {
  const size = stepOf(month, around) / QUARTER_HOUR;
  const found: Quarter[] = [];
  for (const [date, { quarters, counted }] of Object.entries(month.days)) {
    const midnight = parseLocal(date);
    for (let at = 0; at < quarters.length; at++) {
      const rows = counted ? quarters[floorTo(at, size)]! / size : quarters[at]!;
      if (rows > 0) found.push({ time: midnight + at * QUARTER_HOUR, rows });
    }
  }
  return found;
}

const quartersIn = (months: MonthManifest[]): Quarter[] =>
  ([] as Quarter[]).concat(...months.map((month) => quartersOf(month, months)));

const withNeighbours = async (month: string, read: ReadMonth): Promise<MonthManifest[]> =>
  (await Promise.all(monthsAround(month).map(read))).filter((each) => each !== undefined);

/** A month is judged beside the one before and the one after, so a change reaches no further than those. */
export async function assessMonth(
  month: string,
  read: ReadMonth,
  feed: Feed,
): Promise<Pick<MonthEntry, "step" | "stretches">> {
  const around = await withNeighbours(month, read);
  const quarters = quartersIn(around);
  return { step: stepOf((await read(month))!, around), stretches: stretchesOf(quarters, feed, spanOfMonth(month)) };
}

export async function watermarkFrom(
  pieces: Stretch[],
  read: ReadMonth,
  feed: Feed,
  latenessMs: number,
): Promise<Watermark> {
  if (pieces.length === 0) return NO_WATERMARK;
  const stretches = denseStretches(pieces);
  const months = await withNeighbours(formatMonth(stretches.at(-1)!.last - 1), read);
  const days = new Map(
    months.flatMap((month) => Object.entries(month.days)).map(([date, day]) => [parseLocal(date), day]),
  );
  const covers = months.flatMap(({ files }) => files.flatMap((file) => file.covers));
  const namedEnds = months.flatMap(({ month, files }) => {
    const { from, to } = spanOfMonth(month);
    const names = files.flatMap(({ key }) => monthsInName(key) ?? []);
    return names.some((named) => named.from <= from && named.to >= to) ? to : [];
  });
  return watermarkOf(stretches, {
    ...feed,
    quarters: quartersIn(months),
    latenessMs,
    namedEnds,
    isCounted: (day) => days.get(day)?.counted ?? false,
    filedThrough: (day) =>
      covers.reduce((end, { from, to }) => (from < day + DAY ? Math.max(end, to) : end), -Infinity),
  });
}
