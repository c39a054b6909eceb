import * as z from "zod";
import { InputError, NotFoundError } from "../../errors.ts";
import { SINGLE_PLACE } from "../../intake/tables.ts";
import { canonicalPlace } from "../../intake/values/places.ts";
import { parseLevels } from "../../learning/quantiles.ts";
import { listSeries, readSeries } from "../../series/pages.ts";
import { openingSchema, type Published, zoneFields, zoneSchema } from "../../series/replies.ts";
import type { SeriesRecord } from "../../series/rows.ts";
import { partsInReply } from "../../serving/reply-size.ts";
import { formatDate } from "../../time/clock.ts";
import { amountsOf, amountsSchema } from "./amounts.ts";
import { NEAR_DAYS } from "./bands.ts";
import { slugOf } from "./zones.ts";

const totalSchema = z.looseObject({ forecast_date: z.iso.date(), ...amountsSchema.shape });
const rowSchema = z.looseObject({
  forecast_date: z.iso.date(),
  ...zoneSchema.shape,
  ...amountsSchema.shape,
  model_version: z.string(),
  forecast_generated: z.iso.datetime(),
});
const answerSchema = openingSchema.extend({
  data_through: z.iso.date().describe("The newest complete day. The forecast begins on the day after it."),
  horizon_days: z.int().describe("How many days after `data_through` the published forecast reaches."),
  interval_level: z.number(),
  predictions: z.array(rowSchema),
});

export const areaAnswerSchema = answerSchema.extend({
  borough: z.string(),
  next_from: z.iso.date().optional().describe("Set where one reply cannot hold all the days: ask again from this one."),
  totals: z.array(totalSchema).describe("The sums of `predictions` by day, with intervals of their own."),
  boroughs: z
    .array(z.object({ borough: z.string(), totals: z.array(totalSchema) }))
    .describe("The totals of each borough that the answer covers."),
});
export type AreaAnswer = z.output<typeof areaAnswerSchema>;

export const zoneAnswerSchema = answerSchema.extend({
  ...zoneSchema.shape,
  actuals: z
    .array(z.object({ date: z.iso.date(), trips: z.number().nullable(), revenue: z.number().nullable() }))
    .describe("Oldest first, up to `data_through`. Null is a day that no file covers."),
});
export type ZoneAnswer = z.output<typeof zoneAnswerSchema>;

interface AskedDays {
  from?: string | undefined;
  days?: number | undefined;
  quantiles?: string | undefined;
}

/** The days that were asked for, less those past the horizon, and how an answer shows them. */
function viewOf(published: Published, asked: AskedDays, daysByDefault: number) {
  const { origin, times, interval_level, model_version, issued_at } = published.summary;
  const dates = times.map(formatDate);
  const { from = dates[0]!, days } = asked;
  const advice = "To see further, raise forecast.horizonDays and train again.";
  const first = dates.indexOf(from);
  if (first < 0) {
    const range = `from: ${from} is not forecast. Give a day from ${dates[0]} to ${dates.at(-1)}.`;
    throw new InputError(from < dates[0]! ? range : `${range} ${advice}`);
  }
  if (days !== undefined && days > dates.length)
    throw new InputError(`days: must be a whole number from 1 to ${dates.length}. ${advice}`);

  const levels = parseLevels(asked.quantiles);
  const dateOf = new Map(
    times.map((time, at) => [time, dates[at]!] as const).slice(first, first + (days ?? daysByDefault)),
  );
  const made = { model_version, forecast_generated: new Date(issued_at).toISOString() };
  const totalsOf = ({ rows }: SeriesRecord): AreaAnswer["totals"] =>
    [
      ...Map.groupBy(
        rows.filter(({ time }) => dateOf.has(time)),
        ({ time }) => time,
      ),
    ].map(([time, day]) => ({
      forecast_date: dateOf.get(time)!,
      ...amountsOf(day, levels),
    }));
  return {
    opening: { ...published.opening, data_through: formatDate(origin), horizon_days: times.length, interval_level },
    dates: [...dateOf.values()],
    totalsOf,
    predictionsOf: (zone: SeriesRecord): AreaAnswer["predictions"] =>
      totalsOf(zone).map(({ forecast_date, ...amounts }) => ({
        forecast_date,
        ...zoneFields(zone, published),
        ...amounts,
        ...made,
      })),
  };
}

export async function answerForArea(
  published: Published,
  asked: AskedDays & { borough: string; zone?: string | undefined },
  request: Parameters<typeof partsInReply>[1],
): Promise<AreaAnswer> {
  const [{ areas, places }, { dataset }] = [published.summary, published.opening];
  const area = areas.find(({ slug }) => slug === slugOf(asked.borough));
  if (!area) {
    throw new NotFoundError(
      areas.every(({ kind }) => kind !== "borough")
        ? `"${dataset}" has no area named "${asked.borough}". Ask for all, with a zone if you want only one.`
        : `"${dataset}" has no borough named "${asked.borough}". Choose from ${areas.map(({ slug }) => slug).join(", ")}.`,
    );
  }
  const { opening, dates, totalsOf, predictionsOf } = viewOf(published, asked, NEAR_DAYS);
  const ids = (await listSeries(published, "trips"))
    .flatMap(({ series, borough }) => (area.boroughs.includes(slugOf(borough ?? "")) ? series : []))
    .sort(new Intl.Collator("en", { numeric: true }).compare);

  // A single series is its own total, and should not be given two intervals.
  const only = asked.zone || (ids.length === 1 && ids[0] === SINGLE_PLACE && SINGLE_PLACE);
  if (only) {
    const place = canonicalPlace(only, places ?? "own");
    const [zone] = await readSeries(
      published,
      ids.filter((id) => id === place),
    );
    if (!zone) throw new NotFoundError(`Zone "${asked.zone}" is not in ${area.name}, in "${dataset}".`);
    return { borough: area.name, ...opening, predictions: predictionsOf(zone), totals: totalsOf(zone), boroughs: [] };
  }

  const byDate = Map.groupBy((await readSeries(published, ids)).flatMap(predictionsOf), (row) => row.forecast_date);
  const days = dates.map((date) => byDate.get(date) ?? []);
  const fitting = partsInReply(days, request);
  const boroughs = areas.filter(({ kind, slug }) => kind === "borough" && area.boroughs.includes(slug));
  const [whole, ...parts] = (
    await readSeries(
      published,
      [area, ...boroughs].map(({ slug }) => slug),
      "totals",
    )
  ).map((sum) => ({ borough: sum.name!, totals: totalsOf(sum).slice(0, fitting) }));
  return {
    borough: area.name,
    ...opening,
    ...(fitting < dates.length && { next_from: dates[fitting]! }),
    predictions: days.slice(0, fitting).flat(),
    totals: whole!.totals,
    boroughs: parts,
  };
}

export async function answerForZone(
  published: Published,
  asked: AskedDays & { zone_id: string; history_days: number },
): Promise<ZoneAnswer> {
  const { places, past_times } = published.summary;
  const [zone] = await readSeries(published, [canonicalPlace(asked.zone_id, places ?? "own") ?? ""]);
  if (!zone) throw new NotFoundError(`"${published.opening.dataset}" has no zone "${asked.zone_id}".`);
  const { opening, predictionsOf } = viewOf(published, asked, Infinity);
  const actuals = past_times.map((time, at) => ({
    date: formatDate(time),
    trips: zone.actuals.trips![at] ?? null,
    revenue: zone.actuals.revenue![at] ?? null,
  }));
  return {
    ...zoneFields(zone, published),
    ...opening,
    actuals: actuals.slice(-asked.history_days),
    predictions: predictionsOf(zone),
  };
}
