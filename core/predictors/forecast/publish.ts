import type { Model, Predicted } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import type { Services } from "../../registry/services.ts";
import { DAY, formatDate } from "../../time/clock.ts";
import { endOf, type Target, type ZoneDays } from "./days.ts";
import { comingExamples } from "./examples.ts";
import { writeLakeFiles } from "./lake-files.ts";
import { type Published, writePages, type ZoneDetail } from "./pages.ts";
import { pastOf } from "./past.ts";
import { amountsSchema, type ForecastRow, RECENT_DAYS, rounded, rowsOf } from "./records.ts";
import type { ForecastStatistics } from "./statistics.ts";
import { targetModelsOf } from "./target-models.ts";
import { boroughSums, totalsOf } from "./totals.ts";
import { areasOf } from "./zones.ts";

function detailsOf(days: ZoneDays, rows: ForecastRow[]): ZoneDetail[] {
  const rowsByPlace = Map.groupBy(rows, (row) => String(row.zone_id));
  return days.zones.flatMap(({ place, name, borough }, zone) => {
    const own = rowsByPlace.get(place);
    if (!own) return [];
    const recent = (target: Target): (number | null)[] =>
      Array.from(days[target].slice(-RECENT_DAYS), (values) => (values ? rounded(target, values[zone]!) : null));
    const amounts = own.map((row) => amountsSchema.parse(row));
    return {
      zone_id: own[0]!.zone_id,
      zone: name,
      borough,
      days: amounts,
      trips: recent("trips"),
      revenue: recent("revenue"),
    };
  });
}

/** The week after the newest complete day. Undefined if the data has no complete day. */
export async function comingWeek(
  history: History,
  model: Model<ForecastStatistics>,
): Promise<(Published & { rows: ForecastRow[] }) | undefined> {
  const past = await pastOf(history, model.statistics.since);
  const { days } = past;
  if (days.trips.length === 0) return undefined;
  const predicted: Predicted[] = [];
  for (const targetModel of await targetModelsOf(history)) {
    const examples = comingExamples(past, targetModel);
    predicted.push({ targetModel, examples, estimates: await model.predict(targetModel, examples) });
  }
  const rows = rowsOf(predicted, days.zones, history.places, model.version);
  if (rows.length === 0) return undefined;

  const level = history.settings.intervalLevel;
  const sums = boroughSums(predicted, days.zones);
  const areas = areasOf(days.zones);
  return {
    rows,
    summary: {
      model_version: model.version,
      data_through: formatDate(endOf(days) - DAY),
      forecast_generated: new Date(rows[0]!.forecast_generated).toISOString(),
      notice: model.notice,
      interval_level: level,
      dates: [...new Set(rows.map((row) => formatDate(row.forecast_date)))],
      areas,
    },
    zones: detailsOf(days, rows),
    totals: areas.map((area) => ({
      slug: area.slug,
      days: totalsOf(area, sums, model, level).map((total) => amountsSchema.parse(total)),
    })),
  };
}

export async function publish(history: History, model: Model<ForecastStatistics>, { stores }: Services): Promise<void> {
  const week = await comingWeek(history, model);
  if (!week) return;
  await writeLakeFiles(stores.lake, history, week.summary, week.rows);
  await writePages(stores.predictions, history.dataset, week);
}
