import { isTlcZone } from "../../intake/values/places.ts";
import type { History } from "../../panel/history.ts";
import { HOUR, type Span } from "../../time/clock.ts";
import { holidaysOf } from "../../time/holidays.ts";
import { HOURS_IN_WEEK, type Hours, hoursOf, weeksFor } from "./hours.ts";

export interface ZoneName {
  zone: string | null;
  borough: string | null;
}

/** Every zone's pickups per real hour, on one run of hours. */
export interface Pickups {
  hours: Hours;
  /** In order of place. */
  rates: Map<string, Float32Array>;
  names: Map<string, ZoneName>;
}

const byNumber = new Intl.Collator("en", { numeric: true }).compare;

async function namesOf(history: History): Promise<Map<string, ZoneName>> {
  if (history.places !== "tlc" && !history.has("zones")) return new Map();
  await history.load("zones");
  const zones = await history.duck.all<ZoneName & { place: string }>("SELECT place, zone, borough FROM zones");
  return new Map(zones.map(({ place, ...name }) => [place, name]));
}

/** For each place, its hours that have pickups, in pairs: where the hour stands among those of `weeks`, and the count. */
async function countsOf(history: History, weeks: number[]): Promise<Map<string, number[]>> {
  await history.load("buckets", weeks[0]);
  const mondays = weeks.map((monday, week) => `(${monday / HOUR}, ${week})`).join(", ");
  // Hour 0 of the epoch was on a Thursday, 96 hours before a Monday.
  const rows = await history.duck.all<{ place: string; counts: number[] }>(`
    SELECT place, flatten(list([week * ${HOURS_IN_WEEK} + hour - monday, pickups]::DOUBLE[])) AS counts
    FROM (SELECT place, epoch_ms(time) // ${HOUR} AS hour, sum(pickups) AS pickups FROM buckets WHERE pickups > 0 GROUP BY ALL)
    JOIN (VALUES ${mondays}) AS weeks (monday, week) ON monday = hour - (hour - 96) % ${HOURS_IN_WEEK}
    GROUP BY place`);
  return new Map(rows.map(({ place, counts }) => [place, counts]));
}

/** Reads as much history as the features of the span's hours need, and no more. */
export async function loadPickups(history: History, span: Span): Promise<Pickups> {
  const covered = await history.covered();
  const weeks = weeksFor(covered, span);
  return history.cached(`demand pickups ${weeks[0]} ${weeks.at(-1)}`, async () => {
    const hours = hoursOf(weeks, covered, history.clock, await holidaysOf(history.settings.holidays));
    const names = await namesOf(history);
    const counts = weeks.length > 0 ? await countsOf(history, weeks) : new Map<string, number[]>();
    const listed = history.places === "tlc" ? [...names.keys()].filter((place) => isTlcZone(place)) : [];
    const none = Float32Array.from(hours.known, (known) => (known ? 0 : Number.NaN));
    const rates = new Map<string, Float32Array>();
    for (const place of [...new Set([...listed, ...counts.keys()])].sort(byNumber)) {
      const rate = none.slice();
      const pairs = counts.get(place) ?? [];
      for (let pair = 0; pair < pairs.length; pair += 2) {
        const at = pairs[pair]!;
        if (hours.known[at]) rate[at] = pairs[pair + 1]! / hours.lasts[at]!;
      }
      rates.set(place, rate);
    }
    return { hours, rates, names };
  });
}
