import type { PlaceKind } from "../../intake/tables.ts";
import type { Predicted } from "../../learning/model.ts";
import type { Columns } from "../../stores/duck.ts";

export interface DemandRow {
  /** A number for TLC zones; ZIP codes and a user's own ids stay text. */
  zone_id: number | string;
  /** The hour's local start. */
  hour: number;
  horizon_hours: number;
  predicted_trips: number;
  lower: number;
  upper: number;
  actual: number;
  model_version: string;
}

export const demandColumns = (places: PlaceKind | null): Columns => ({
  zone_id: places === "tlc" ? "BIGINT" : "VARCHAR",
  hour: "TIMESTAMP",
  horizon_hours: "BIGINT",
  predicted_trips: "DOUBLE",
  lower: "DOUBLE",
  upper: "DOUBLE",
  model_version: "VARCHAR",
});

const thousandths = (trips: number): number => Math.round(trips * 1000) / 1000;

export function* demandRows(all: Predicted[], version: string, places: PlaceKind | null): Generator<DemandRow> {
  for (const { examples, estimates } of all) {
    for (let row = 0; row < examples.count; row++) {
      yield {
        zone_id: places === "tlc" ? Number(examples.place[row]) : examples.place[row]!,
        hour: examples.time[row]!,
        horizon_hours: examples.horizon[row]!,
        predicted_trips: thousandths(estimates.point[row]!),
        lower: thousandths(estimates.lower[row]!),
        upper: thousandths(estimates.upper[row]!),
        actual: examples.actual[row]!,
        model_version: version,
      };
    }
  }
}
