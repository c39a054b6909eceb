import type { History } from "../../panel/history.ts";
import { sqlTime } from "../../stores/duck.ts";
import { DAY, floorTo, HOUR, parseLocal } from "../../time/clock.ts";

interface BusyHour {
  start: number;
  readings: number;
  last: number;
}

/** After a silence of a day, streamed readings move the clock once they amount to this many ordinary hours. */
const HOURS_TO_RESUME = 6;

function withoutStrays(hours: BusyHour[], droppedThrough: number): BusyHour[] {
  const ordinary = hours.map(({ readings }) => readings).sort((a, b) => a - b)[hours.length >> 1] ?? 0;
  let [kept, readings] = [hours.length, 0];
  for (let at = hours.length - 1; at > 0 && hours[at]!.start > droppedThrough; at--) {
    readings += hours[at]!.readings;
    if (readings >= HOURS_TO_RESUME * ordinary) break;
    if (hours[at]!.start - hours[at - 1]!.start > DAY) [kept, readings] = [at, 0];
  }
  return hours.slice(0, kept);
}

/** Each dropped file of readings, with the instant of its last. */
export function readingFilesOf({ files, clock }: History): { through: number; droppedAt: number }[] {
  return files.flatMap(({ kind, last, dropped_at }) =>
    kind === "readings" && last ? [{ through: clock.toInstant(parseLocal(last)) + 999, droppedAt: dropped_at }] : [],
  );
}

interface Reach {
  /** The hours to learn from, up to where the data's clock stands. A stray event far ahead is not among them. */
  hours: BusyHour[];
  /** The local midnight from which readings are read. */
  since: number;
}

/**
 * Reads twice `historyDays`, since the first examples to learn from need usual speeds too, and leaves older readings in
 * the lake. It looks further back only where those days turn out to be mostly empty.
 */
export function reachOf(history: History): Promise<Reach> {
  return history.cached("speed hours", async () => {
    const { historyDays } = history.settings.speed;
    const days = history.readingDays();
    const droppedThrough = Math.max(...readingFilesOf(history).map(({ through }) => through));
    for (let back = 2 * historyDays; ; back *= 2) {
      const since = back < days.length ? days.at(-back)! : -Infinity;
      await history.load("readings", since);
      const found = await history.duck.all<BusyHour>(
        `SELECT timestamp // ${HOUR} * ${HOUR} AS start, count(*) AS readings, max(timestamp) AS last
         FROM ${readingsSql(since)} GROUP BY start ORDER BY start`,
      );
      const hours = withoutStrays(found, droppedThrough).slice(-24 * historyDays);
      if (hours.length === 24 * historyDays || since === -Infinity) return { hours, since };
    }
  });
}

const readingsSql = (since: number): string =>
  since === -Infinity ? "readings" : `(FROM readings WHERE time >= ${sqlTime(since)})`;

/** The relation of the readings within reach. With `from`, an instant, it also holds those from the day before that. */
export async function readingsOf(history: History, from = Infinity): Promise<string> {
  const { hours, since } = await reachOf(history);
  const isEarlier = since > -Infinity && from < hours[0]!.start;
  const start = isEarlier ? Math.min(since, floorTo(history.clock.toLocal(from), DAY) - DAY) : since;
  await history.load("readings", start);
  return readingsSql(start);
}
