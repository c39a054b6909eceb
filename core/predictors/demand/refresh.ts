import type { PlaceKind } from "../../intake/tables.ts";
import type { Model, Predicted } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import { DAY, HOUR } from "../../time/clock.ts";
import { comingExamples } from "./examples.ts";
import { stepHours } from "./hours.ts";
import { type DemandSummary, type HourPage, hourPage, MOST_RANKED, type ZonePage, zonePage } from "./pages.ts";
import { loadPickups, type Pickups } from "./pickups.ts";
import { type DemandRow, demandRows } from "./records.ts";
import { BANDS, HOURS_AHEAD } from "./target-models.ts";

const PAST_HOURS = 24;

export interface Refreshed {
  rows: DemandRow[];
  summary: DemandSummary;
  pages: Record<string, ZonePage | HourPage>;
}

/** What the hours after the newest complete one need; undefined before an hour is complete. */
export async function loadNewest(history: History): Promise<Pickups | undefined> {
  const end = (await history.covered()).at(-1)?.to;
  const pickups = end === undefined ? undefined : await loadPickups(history, { from: end - HOUR, to: end + DAY });
  return pickups?.hours.known.includes(1) ? pickups : undefined;
}

/** Predicts every zone for the 24 hours after the newest complete one. */
export async function refresh(pickups: Pickups, model: Model, places: PlaceKind | null): Promise<Refreshed> {
  const { hours, rates, names } = pickups;
  const origin = hours.known.lastIndexOf(1);
  const predicted: Predicted[] = [];
  for (const band of BANDS) {
    const examples = comingExamples(pickups, band, origin);
    predicted.push({
      targetModel: band.targetModel,
      examples,
      estimates: await model.predict(band.targetModel, examples),
    });
  }
  const rows = [...demandRows(predicted, model.version, places)];

  const coming = Array.from({ length: HOURS_AHEAD }, (_, at) => stepHours(hours, origin, at + 1));
  const past = Array.from({ length: PAST_HOURS }, (_, at) => stepHours(hours, origin, at + 1 - PAST_HOURS)).filter(
    (at) => at >= 0,
  );
  const pages: Refreshed["pages"] = {};
  const ranked = coming.map((): HourPage["ranked"] => []);
  for (const [zone_id, own] of Map.groupBy(rows, (row) => row.zone_id)) {
    const { zone = null, borough = null } = names.get(String(zone_id)) ?? {};
    const rate = rates.get(String(zone_id))!;
    pages[zonePage(zone_id)] = {
      zone_id,
      zone,
      borough,
      coming: own.map(({ predicted_trips, lower, upper }) => ({ predicted_trips, lower, upper })),
      actual: past.map((at) => (hours.known[at] ? rate[at]! * hours.lasts[at]! : null)),
    };
    for (const { horizon_hours, predicted_trips, lower, upper } of own) {
      ranked[horizon_hours - 1]!.push({ zone_id, zone, borough, predicted_trips, lower, upper });
    }
  }
  ranked.forEach((zones, at) => {
    pages[hourPage(at + 1)] = {
      ranked: zones.sort((a, b) => b.predicted_trips - a.predicted_trips).slice(0, MOST_RANKED),
    };
  });

  const summary = {
    model_version: model.version,
    notice: model.notice,
    data_through: hours.time[origin]!,
    hours: coming.map((at) => hours.time[at]!),
    past_hours: past.map((at) => hours.time[at]!),
  };
  return { rows, summary, pages };
}
