import { InputError } from "../../errors.ts";
import { type Findings, rulesSql } from "../../kinds/rules.ts";
import { trips } from "../../kinds/trips.ts";
import { sqlText } from "../../stores/duck.ts";
import { columnsOf, numberFields, type OpenTable, placeField, placeKindOf, timeFields } from "../fields.ts";
import { monthsInName } from "../file-names.ts";
import type { PlaceKind } from "../tables.ts";
import { isTlcZone, LAST_TLC_CODE } from "../values/places.ts";
import { rowFunction } from "../values/row-function.ts";
import { placeNumberSql } from "../values/text-sql.ts";
import { judge, outside, outsideSpanSql, parseRows, type Verdicts } from "../verdicts.ts";
import { zoneFinder } from "../zone-finder.ts";
import { describedSql, TRIP_ENDS } from "./stations.ts";
import { unknownZoneSql } from "./zone-rule.ts";

/** The file is sound, and can be read once its data set has shapes. */
export class NeedsShapesError extends InputError {
  override name = "NeedsShapesError";
}

interface Placing {
  places: PlaceKind;
  pickup: string;
  dropoff: string;
  zoneNumber: string;
}

async function placeByColumn(table: OpenTable): Promise<Placing> {
  const places = await placeKindOf(table, "pickup_place");
  return {
    places,
    pickup: await placeField(table, "pickup_place", places),
    dropoff: await placeField(table, "dropoff_place", places),
    zoneNumber: places === "tlc" ? placeNumberSql(columnsOf(table, "pickup_place")[0]!, "tlc") : "NULL",
  };
}

type Finder = (longitude: number, latitude: number) => string | undefined;

async function placeByPoint(table: OpenTable, places: PlaceKind, finder: Finder): Promise<Placing> {
  const find = await rowFunction(table.work.duck, ["DOUBLE", "DOUBLE"], "VARCHAR", finder);
  const at = await numberFields(table, "pickup_longitude", "pickup_latitude", "dropoff_longitude", "dropoff_latitude");
  return {
    places,
    pickup: `${find}(${at.pickup_longitude}, ${at.pickup_latitude})`,
    dropoff: `${find}(${at.dropoff_longitude}, ${at.dropoff_latitude})`,
    zoneNumber: "NULL",
  };
}

async function placeByCoordinates(table: OpenTable): Promise<Placing> {
  const { work, layout } = table;
  const { h3Resolution, section } = layout.feed;
  if (h3Resolution !== undefined)
    return placeByPoint(table, "own", (await import("../values/cells.ts")).cellFinder(h3Resolution));
  const path = await table.shapes?.(layout.dataset);
  if (!path) {
    throw new NeedsShapesError(
      "its trips have coordinates and no zones. Give the zones' shapes as well (TLC's taxi_zones.zip, or GeoJSON), " +
        `and each trip is placed in its zone. Or set ${section}.h3Resolution to 8, to gather them into H3 cells.`,
    );
  }
  const shapes = await work.duck.all<{ place: string; geometry: string }>(
    `SELECT place, geometry FROM read_parquet(${sqlText(path)}) ORDER BY place`,
  );
  const areTlc = shapes.every(({ place }) => isTlcZone(place, LAST_TLC_CODE));
  return placeByPoint(table, layout.places ?? (areTlc ? "tlc" : "own"), zoneFinder(shapes));
}

/** Trips with their clean columns, and what is found of them whether they are to be learnt from or scored. */
export async function parseTrips(table: OpenTable): Promise<{ rows: string; places: PlaceKind; findings: Findings }> {
  const { feed, fields, unitFactor } = table.layout;
  const placing = await (fields.pickup_place ? placeByColumn(table) : placeByCoordinates(table));
  const times = await timeFields(table, "pickup_time", "dropoff_time");
  const { distance, fare, total } = await numberFields(table, "distance", "fare", "total");
  const rows = await parseRows(table, {
    pickup_time: times.pickup_time.local,
    dropoff_time: times.dropoff_time.local,
    pickup_place: placing.pickup,
    dropoff_place: placing.dropoff,
    zone_number: placing.zoneNumber,
    distance_miles: unitFactor === 1 ? distance : `round(${distance} * ${unitFactor}::DOUBLE, 6)`,
    fare,
    total,
  });
  const byPoint = feed.h3Resolution === undefined ? "placedInShapes" : "placedInCells";
  const findings = {
    dropoffGiven: times.dropoff_time.given,
    ...(!fields.pickup_place && { [byPoint]: "true" }),
    ...(fields.pickup_place && placing.places === "tlc" && { pickup_place: "zone_number" }),
  };
  return { rows, places: placing.places, findings };
}

/** For-hire trips that were exported under the clean names have a column of fares with nothing in it. */
async function hasFares(table: OpenTable, rows: string): Promise<boolean> {
  const [column] = columnsOf(table, "fare");
  if (column?.name !== "fare") return column !== undefined;
  return (await table.work.duck.all(`SELECT 1 FROM ${rows} WHERE fare IS NOT NULL LIMIT 1`)).length > 0;
}

export async function judgeTrips(table: OpenTable): Promise<Verdicts> {
  const { rows, places, ...parsed } = await parseTrips(table);
  const months = monthsInName(table.key);
  const findings = {
    ...parsed.findings,
    ...(months
      ? { outsideMonth: outside("pickup_time", months) }
      : { outsideSpan: await outsideSpanSql(table, rows, "pickup_time") }),
    hasFares: String(await hasFares(table, rows)),
    unknownZone: await unknownZoneSql(table, places, "zone_number"),
  };
  const from = judge(rows, rulesSql(trips.rules, findings));
  const described =
    places === "own" && table.layout.fields.pickup_place ? describedSql(table, from, TRIP_ENDS) : undefined;
  return { from, original: table.source.columns, places, time: "pickup_time", described };
}
