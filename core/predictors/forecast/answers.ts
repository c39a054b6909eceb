import * as z from "zod";
import { InputError, NotFoundError } from "../../errors.ts";
import { type PlaceKind, SINGLE_PLACE } from "../../intake/tables.ts";
import { canonicalPlace } from "../../intake/values/places.ts";
import { parseLevels } from "../../learning/quantiles.ts";
import { covariateNotice } from "../../series/covariates/answers.ts";
import { partsInReply } from "../../serving/reply-size.ts";
import type { RouteRequest } from "../../serving/route.ts";
import type { Stores } from "../../stores/stores.ts";
import { DAY, formatDate, parseLocal } from "../../time/clock.ts";
import { NEAR_DAYS } from "./bands.ts";
import { readArea, readZone, type Summary, type ZoneForecast } from "./pages.ts";
import { type Amounts, amountsSchema, answeredAmounts, zoneIdSchema } from "./records.ts";
import { slugOf } from "./zones.ts";

const zoneShape = {
  zone_id: zoneIdSchema,
  zone: z.string().nullable().describe("The zone's name, where a zone table or shapes gave one."),
  borough: z.string().nullable(),
};
const totalSchema = z.looseObject({ forecast_date: z.iso.date(), ...amountsSchema.shape });
const rowSchema = totalSchema.extend({ ...zoneShape, model_version: z.string(), forecast_generated: z.iso.datetime() });
const answerSchema = z.object({
  dataset: z.string(),
  model_version: z.string(),
  data_through: z.iso.date().describe("The newest complete day. The forecast begins on the day after it."),
  horizon_days: z.int().describe("How many days after `data_through` the published forecast reaches."),
  notice: z.string().nullable().describe("Why the simple baseline serves, if it does."),
  covariate_notice: covariateNotice,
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
  ...zoneShape,
  actuals: z
    .array(z.object({ date: z.iso.date(), trips: z.number().nullable(), revenue: z.number().nullable() }))
    .describe("Oldest first, up to `data_through`. Null is a day that no file covers."),
});
export type ZoneAnswer = z.output<typeof zoneAnswerSchema>;

export interface Source {
  stores: Stores;
  dataset: string;
  places: PlaceKind | null;
}

const nothingYet = (dataset: string): NotFoundError =>
  new NotFoundError(
    `"${dataset}" has no forecast yet. Drop trips or counts that cover a whole day, and wait for training.`,
  );

function openingOf(dataset: string, summary: Summary): Omit<z.output<typeof answerSchema>, "predictions"> {
  const { model_version, data_through, notice, covariate_notice, interval_level, dates } = summary;
  return { dataset, model_version, data_through, horizon_days: dates.length, notice, covariate_notice, interval_level };
}

interface AskedDays {
  from?: string | undefined;
  days?: number | undefined;
  quantiles?: string | undefined;
}

/** The places in the summary's `dates` of the days asked for. Those past the horizon are left out. */
function daysOf({ dates }: Summary, { from = dates[0]!, days }: AskedDays, byDefault: number): number[] {
  const advice = "To see further, raise forecast.horizonDays and train again.";
  const first = dates.indexOf(from);
  if (first < 0) {
    const range = `from: ${from} is not forecast. Give a day from ${dates[0]} to ${dates.at(-1)}.`;
    throw new InputError(from < dates[0]! ? range : `${range} ${advice}`);
  }
  if (days !== undefined && days > dates.length)
    throw new InputError(`days: must be a whole number from 1 to ${dates.length}. ${advice}`);
  return [...dates.keys()].slice(first, first + (days ?? byDefault));
}

const dated = (summary: Summary, amounts: Amounts[], days: number[], levels: number[]): AreaAnswer["totals"] =>
  days.flatMap((at) =>
    amounts[at]
      ? { forecast_date: summary.dates[at]!, ...answeredAmounts(amounts[at], summary.interval_level, levels) }
      : [],
  );

/** By day, in order of zone. */
function predictionsOf(
  summary: Summary,
  zones: ZoneForecast[],
  days: number[],
  levels: number[],
): AreaAnswer["predictions"][] {
  const { model_version, forecast_generated } = summary;
  const byId = new Intl.Collator("en", { numeric: true });
  const inOrder = zones.toSorted((a, b) => byId.compare(String(a.zone_id), String(b.zone_id)));
  return days.map((at) =>
    inOrder.map(({ zone_id, zone, borough, days: amounts }) => ({
      forecast_date: summary.dates[at]!,
      zone_id,
      zone,
      borough,
      ...answeredAmounts(amounts[at]!, summary.interval_level, levels),
      model_version,
      forecast_generated,
    })),
  );
}

export async function answerForArea(
  { stores, dataset, places }: Source,
  asked: AskedDays & { borough: string; zone?: string | undefined },
  request: Pick<RouteRequest<unknown>, "headers" | "format"> = { headers: {}, format: "json" },
): Promise<AreaAnswer> {
  const [slug, levels] = [slugOf(asked.borough), parseLevels(asked.quantiles)];
  const found = await readArea(stores, dataset, slug);
  if (!found) throw nothingYet(dataset);
  const { summary } = found;
  const area = summary.areas.find((each) => each.slug === slug);
  if (!area) {
    if (summary.areas.every(({ kind }) => kind !== "borough"))
      throw new NotFoundError(
        `"${dataset}" has no area named "${asked.borough}". Ask for all, with a zone if you want only one.`,
      );
    const known = summary.areas.map((each) => each.slug).join(", ");
    throw new NotFoundError(`"${dataset}" has no borough named "${asked.borough}". Choose from ${known}.`);
  }
  const days = daysOf(summary, asked, NEAR_DAYS);
  const opening = { borough: area.name, ...openingOf(dataset, summary) };
  const zones = found.zones.filter(({ borough }) => area.boroughs.includes(slugOf(borough ?? "")));

  // A single series is its own total, and should not be given two intervals.
  const only = asked.zone || (zones.length === 1 && zones[0]!.zone_id === SINGLE_PLACE && SINGLE_PLACE);
  if (only) {
    const place = canonicalPlace(only, places ?? "own");
    const zone = zones.find(({ zone_id }) => String(zone_id) === place);
    if (!zone) throw new NotFoundError(`Zone "${asked.zone}" is not in ${area.name}, in "${dataset}".`);
    const totals = dated(summary, zone.days, days, levels);
    return { ...opening, predictions: predictionsOf(summary, [zone], days, levels).flat(), totals, boroughs: [] };
  }

  const byDay = predictionsOf(summary, zones, days, levels);
  const fitting = partsInReply(byDay, request);
  const totalsFor = (of: string): AreaAnswer["totals"] =>
    dated(summary, found.totals.find((each) => each.slug === of)?.days ?? [], days.slice(0, fitting), levels);
  const boroughs = summary.areas
    .filter((each) => each.kind === "borough" && area.boroughs.includes(each.slug))
    .map((each) => ({ borough: each.name, totals: totalsFor(each.slug) }));
  return {
    ...opening,
    ...(fitting < days.length && { next_from: summary.dates[days[fitting]!] }),
    predictions: byDay.slice(0, fitting).flat(),
    totals: totalsFor(slug),
    boroughs,
  };
}

export async function answerForZone(
  { stores, dataset, places }: Source,
  asked: AskedDays & { zone_id: string; history_days: number },
): Promise<ZoneAnswer> {
  const found = await readZone(stores, dataset, canonicalPlace(asked.zone_id, places ?? "own") ?? "");
  if (!found) throw nothingYet(dataset);
  const { summary, pages } = found;
  const detail = pages[0];
  if (!detail) throw new NotFoundError(`"${dataset}" has no zone "${asked.zone_id}".`);
  const { zone_id, zone, borough, trips, revenue } = detail;
  const first = parseLocal(summary.data_through) - (trips.length - 1) * DAY;
  const actuals = trips.map((count, at) => ({
    date: formatDate(first + at * DAY),
    trips: count,
    revenue: revenue[at] ?? null,
  }));
  return {
    zone_id,
    zone,
    borough,
    ...openingOf(dataset, summary),
    actuals: actuals.slice(-asked.history_days),
    predictions: predictionsOf(
      summary,
      [detail],
      daysOf(summary, asked, Infinity),
      parseLevels(asked.quantiles),
    ).flat(),
  };
}
