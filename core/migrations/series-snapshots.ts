// Formats 1 and 2 had one snapshot for each predictor and data set, whatever its version, and three shapes of page.
import type { PlaceKind } from "../intake/tables.ts";
import { assumedGrid, type Support } from "../learning/quantiles.ts";
import { listAliases } from "../registry/aliases.ts";
import { type EffectFields, effectFields } from "../series/covariates/answers.ts";
import { pagesOf } from "../series/pages.ts";
import type { Area, Issue, SeriesRecord, SeriesRow, Summary } from "../series/rows.ts";
import type { Context } from "../stores/context.ts";
import { takeLease } from "../stores/lease.ts";
import { publishSnapshot, removeSnapshot, snapshotName } from "../stores/snapshots.ts";
import { fieldsOf, type Item } from "../stores/table.ts";
import { DAY, parseLocal } from "../time/clock.ts";
import type { Migration } from "./migration.ts";

const OLD_POINTER = "edition";

type Opening = Pick<Summary, "model_version" | "notice" | "covariate_notice">;
type Interval = EffectFields & { lower: number; upper: number; grid?: number[] | undefined };
type Actuals = (number | null)[];
type OldZone = { zone_id: string | number; zone: string | null; borough: string | null };
type Given = { places: PlaceKind | null; interval_level: number };
type Converted = Omit<Issue, "summary"> & { summary: Omit<Summary, keyof Opening | "places"> };

/** Format 1 kept no quantiles, and answered with these. */
function rowOf(where: Omit<SeriesRow, "lower" | "upper" | "quantiles">, old: Interval, level: number): SeriesRow {
  const { lower, upper, grid = assumedGrid(where.mean, lower, upper, level, where.support) } = old;
  return { ...where, lower, upper, quantiles: grid, ...effectFields(old) };
}

const under = <Page>(pages: Item<unknown>[], prefix: string): Item<Page>[] =>
  pages.filter(({ sk }) => sk.startsWith(prefix)) as Item<Page>[];

type OldDay = EffectFields & Record<string, number> & Partial<Record<`${string}_grid`, number[]>>;

function fromForecast(
  old: { data_through: string; forecast_generated: string; interval_level: number; dates: string[]; areas: Area[] },
  pages: Item<unknown>[],
): Converted {
  const { interval_level, areas } = old;
  const [origin, times, targets] = [parseLocal(old.data_through), old.dates.map(parseLocal), ["trips", "revenue"]];
  const rowsOf = (series: string, days: OldDay[]): SeriesRow[] =>
    targets.flatMap((target) =>
      days.flatMap((day, at) => {
        const [mean, lower, upper] = [day[`predicted_${target}`], day[`${target}_lower`]!, day[`${target}_upper`]!];
        if (typeof mean !== "number") return [];
        const [support, effects] = target === "trips" ? ["counts" as const, effectFields(day)] : ["amounts" as const];
        const where = { series, target, support, time: times[at]!, horizon: at + 1, mean };
        return rowOf(where, { lower, upper, grid: day[`${target}_grid`], ...effects }, interval_level);
      }),
    );
  const zones = under<OldZone & { days: OldDay[]; trips: Actuals; revenue: Actuals }>(pages, "zone#");
  const sums = under<{ totals?: { slug: string; days: OldDay[] } }>(pages, "area#").flatMap(
    ({ totals }) => totals ?? [],
  );
  const past_times = (zones[0]?.trips ?? []).map((_, at, { length }) => origin - (length - 1 - at) * DAY);
  const issued_at = Date.parse(old.forecast_generated);
  return {
    summary: { issued_at, step_minutes: 24 * 60, origin, times, past_times, interval_level, targets, areas },
    series: zones.map(({ zone_id, zone: name, borough, days, trips, revenue }) => {
      const series = String(zone_id);
      return { series, name, borough, actuals: { trips, revenue }, rows: rowsOf(series, days) };
    }),
    totals: areas.map(({ slug, name }) => {
      const days = sums.find((each) => each.slug === slug)?.days ?? [];
      return { series: slug, name, borough: null, actuals: {}, rows: rowsOf(slug, days) };
    }),
  };
}

function fromDemand(
  old: { data_through: number; step_minutes?: number; hours: number[]; past_hours: number[] },
  pages: Item<unknown>[],
  { interval_level }: Given,
): Converted {
  const { data_through: origin, step_minutes = 60, hours: times, past_hours: past_times } = old;
  const zones = under<OldZone & { coming: (Interval & { predicted_trips: number })[]; actual: Actuals }>(
    pages,
    "zone#",
  );
  return {
    summary: { issued_at: 0, step_minutes, origin, times, past_times, interval_level, targets: ["trips"], areas: [] },
    series: zones.map(({ zone_id, zone: name, borough, coming, actual }) => {
      const series = String(zone_id);
      const rows = coming.map((step, at) => {
        const when = { time: times[at]!, horizon: ((at + 1) * step_minutes) / 60 };
        return rowOf(
          { series, target: "trips", support: "counts", ...when, mean: step.predicted_trips },
          step,
          interval_level,
        );
      });
      return { series, name, borough, actuals: { trips: actual }, rows };
    }),
    totals: [],
  };
}

interface OldSeries extends Omit<OldZone, "zone_id" | "zone"> {
  series_id: string;
  name: string | null;
  actuals: Actuals;
  predictions: (Interval & Record<"time" | "horizon" | "prediction", number>)[];
}

function fromDeclared(
  old: { data_through: number; step_minutes: number; past_times: number[]; supports: Record<string, Support> },
  pages: Item<unknown>[],
  { interval_level }: Given,
): Converted {
  const { data_through: origin, step_minutes, past_times, supports } = old;
  const records = new Map<string, SeriesRecord>();
  for (const [target, support] of Object.entries(supports)) {
    for (const page of under<OldSeries>(pages, `series#${target.length}:${target}#`)) {
      const { series_id: series, name, borough } = page;
      const record = records.get(series) ?? { series, name, borough, actuals: {}, rows: [] };
      record.actuals[target] = page.actuals;
      for (const { time, horizon, prediction: mean, ...step } of page.predictions)
        record.rows.push(rowOf({ series, target, support, time, horizon, mean }, step, interval_level));
      records.set(series, record);
    }
  }
  const [series, targets] = [[...records.values()], Object.keys(supports)];
  const times = [...new Set(series.flatMap(({ rows }) => rows.map(({ time }) => time)))].sort((a, b) => a - b);
  const summary = { issued_at: 0, step_minutes, origin, times, past_times, interval_level, targets, areas: [] };
  return { summary, series, totals: [] };
}

function convert(
  predictor: string,
  old: Opening,
  pages: Item<object>[],
  given: Given,
): { summary: object; pages: Record<string, object> } {
  if (predictor === "profile")
    return { summary: old, pages: Object.fromEntries(pages.map((page) => [page.sk, fieldsOf(page)])) };
  const from = predictor === "forecast" ? fromForecast : predictor === "demand" ? fromDemand : fromDeclared;
  const { summary, ...records } = from(old as never, pages, given);
  const { model_version, notice, covariate_notice } = old;
  return pagesOf({
    summary: { ...summary, model_version, notice, covariate_notice, places: given.places },
    ...records,
  });
}

/** A converted snapshot names its source, so it is made again if the release before has published since. */
async function expand({ stores: { catalog, predictions }, settings }: Context): Promise<void> {
  for (const { predictor, dataset, prod, places } of await listAliases(catalog)) {
    const name = snapshotName(predictor, dataset);
    if (!prod || !(await predictions.get({ pk: name, sk: OLD_POINTER }))) continue;
    await using _lease = await takeLease(catalog, `publish#${dataset}#${predictor}`);
    const pointers = await predictions.query<{ current?: string; summary: Opening & { converted_from?: string } }>(
      name,
    );
    const old = pointers.find(({ sk, current }) => sk === OLD_POINTER && current);
    const others = pointers.filter(({ sk, current }) => sk !== OLD_POINTER && current);
    const isDone = others.some(({ sk, summary }) => sk === prod && summary.converted_from === old?.current);
    if (!old || isDone || others.some(({ summary }) => !summary.converted_from)) continue;
    const given = { places, interval_level: settings.intervalLevel };
    const { summary, pages } = convert(predictor, old.summary, await predictions.query<object>(old.current!), given);
    await publishSnapshot(predictions, name, prod, { ...summary, converted_from: old.current }, pages);
  }
}

export const seriesSnapshots: Migration = {
  name: "series-snapshots",
  expand,
  async contract({ stores: { catalog, predictions } }) {
    for (const { predictor, dataset } of await listAliases(catalog))
      await removeSnapshot(predictions, snapshotName(predictor, dataset), OLD_POINTER);
  },
};
