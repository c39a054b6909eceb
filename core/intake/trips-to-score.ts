import { InputError } from "../errors.ts";
import { isEmpty, rulesSql } from "../kinds/rules.ts";
import { trips } from "../kinds/trips.ts";
import type { Duck } from "../stores/duck.ts";
import { openFile } from "./formats/open.ts";
import type { SourceColumn } from "./formats/source.ts";
import { parseTrips } from "./kinds/trips.ts";
import type { PlaceKind } from "./tables.ts";
import { judge } from "./verdicts.ts";
import { type ReadOptions, recognise, withWorkspace } from "./workspace.ts";

export interface TripsToScore {
  /** The data set that the key or the layout names. */
  dataset: string;
  time_zone: string;
  places: PlaceKind;
  /** The file's own columns: `id` in the view, `name` in the file. Those of a text format are VARCHAR, as written. */
  columns: SourceColumn[];
  rows: number;
  warnings: string[];
}

/**
 * Leaves the view `trips_to_score`, with every row of a file in order: its own columns, then `source_row`,
 * `pickup_time`, `dropoff_time`, `pickup_place`, `dropoff_place`, `distance_miles`, and `reason`, which says why a
 * row cannot be scored. Fares, the month in the name and the zone table play no part. It lasts as `readFile`'s do.
 */
export function readTripsToScore(duck: Duck, path: string, options: ReadOptions): Promise<TripsToScore> {
  return withWorkspace(duck, options, async (work) => {
    const contents = await openFile(work, path);
    if ("features" in contents) throw new InputError("it holds shapes, and only trips can be scored.");
    if (contents.tables.length > 1) throw new InputError("its files have different columns. Score each alone.");
    const source = contents.tables[0]!;
    const table = await recognise(work, source, options);
    const { kind, dataset, feed, fields } = table.layout;
    if (kind !== "trips") throw new InputError(`it holds ${kind}, and only trips can be scored.`);
    if (!fields.dropoff_place && !(fields.dropoff_longitude && fields.dropoff_latitude)) {
      throw new InputError(
        `it has no column of drop-off places. Add DOLocationID or dropoff_zip, or set ${feed.section}.columns.dropoff_place.`,
      );
    }
    const { fare: _fare, total: _total, ...needed } = fields;
    const { rows, places, findings } = await parseTrips({ ...table, layout: { ...table.layout, fields: needed } });
    const { bad_number, ...first } = trips.rules;
    const judged = judge(
      rows,
      rulesSql({ ...first, no_dropoff_place: isEmpty("dropoff_place"), bad_number }, findings),
    );
    await duck.run(
      `CREATE OR REPLACE VIEW trips_to_score AS SELECT ${source.columns.map(({ id }) => id).join(", ")}, source_row,
         pickup_time, dropoff_time, pickup_place, dropoff_place,
         if(isnan(distance_miles), NULL, distance_miles) AS distance_miles, reason FROM ${judged}`,
    );
    // Reading the reasons now shows a damaged file as the file's fault, and not later as the caller's.
    const [counted] = await duck.all<{ rows: number }>("SELECT count(*) AS rows, count(reason) FROM trips_to_score");
    const { columns } = source;
    return { dataset, time_zone: feed.timeZone, places, columns, rows: counted!.rows, warnings: work.warnings };
  });
}
