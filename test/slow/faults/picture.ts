import { gunzipSync } from "node:zlib";
import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { DynamoDBDocumentClient, paginateScan } from "@aws-sdk/lib-dynamodb";
import pMap from "p-map";
import type { RunningStack } from "../../../cli/stack.ts";
import { type Duck, openDuck } from "../../../core/stores/duck.ts";
import type { Lake } from "../../../core/stores/lake.ts";
import { downloadAll } from "../../../core/stores/parquet.ts";
import type { Stores } from "../../../core/stores/stores.ts";

export const TABLES = ["catalog", "online", "predictions"] as const;

/** A stack or a host. */
export interface Pictured {
  stores: Stores;
  /** Every item of a table. */
  items(table: string): Promise<object[]>;
  api(path: string, body?: object): Promise<unknown>;
}

/** By place, such as a folder or a partition: its rows as text, sorted. A row that is there twice stands twice. */
export type Picture = Record<string, string[]>;
type Entry = [place: string, row: unknown];

const WALL_CLOCK = /^(.*_at|at|until|revision|prediction_timestamp|prediction_date|forecast_generated|seconds_.*)$|At$/;

/** Without what differs between any two runs: the wall clock, and names made from it, by chance or by hashing. */
export function masked(value: unknown): string {
  const text = JSON.stringify(value, (name, each) => {
    if (WALL_CLOCK.test(name)) return undefined;
    if (typeof each === "string" && /^(json|upload)$/.test(name)) return name === "json" ? JSON.parse(each) : undefined;
    const isRecord = each && typeof each === "object" && !Array.isArray(each);
    return isRecord ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => a.localeCompare(b))) : each;
  });
  return text
    .replace(/\bv\d{8}-0*/g, "vDAY-")
    .replace(/\d{14}-[\da-f]{8}/g, "RUN")
    .replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g, "UUID")
    .replace(/shardId-\d+:\d+/g, "RECORD")
    .replace(/(?<![\d.])\b[\da-f]{20,}\b/g, "HASH");
}

export async function itemsOf({ connection, resources }: RunningStack, table: string) {
  const client = DynamoDBDocumentClient.from(new DynamoDBClient(connection));
  const pages = await Array.fromAsync(paginateScan({ client }, { TableName: resources[`${table}Table`] }));
  client.destroy();
  return pages.flatMap(({ Items }) => Items!);
}

function tableEntries(table: string, items): Entry[] {
  // How often the same thing was published may differ, so the edition before the current one is left out.
  const earlier = new Set(items.flatMap(({ previous }) => previous ?? []));
  const streamedTrips = new Map<string, Entry>();
  const entries = items.flatMap(({ pk, previous: _, ...item }): Entry[] => {
    if (pk === "lease" || earlier.has(pk)) return [];
    if (!/#(pickups|dropoffs)#/.test(pk)) return [[`${table} ${pk}`, item]];
    // These items follow the batches, and may overlap. The store counts each id once.
    for (const trip of item.trips) streamedTrips.set(`${pk} ${trip[0]}`, [`${table} ${pk}`, trip]);
    return [];
  });
  return [...entries, ...streamedTrips.values()];
}

async function rowsOf(lake: Lake, duck: Duck, key: string): Promise<unknown[]> {
  if (key.endsWith(".parquet"))
    return duck.all("FROM read_parquet($1, hive_partitioning = false)", await downloadAll(lake, duck, [key]));
  const bytes = (await lake.get(key))!;
  const text = String(key.endsWith(".gz") ? gunzipSync(bytes) : bytes);
  if (key.endsWith(".jsonl"))
    return text
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  return [/json(\.gz)?$/.test(key) ? JSON.parse(text) : bytes.toString("base64")];
}

async function lakeEntries(lake: Lake): Promise<Entry[]> {
  await using duck = await openDuck();
  const entriesOf = async ({ key }): Promise<Entry[]> =>
    (await rowsOf(lake, duck, key)).map((row) => [`lake ${key.replace("compacted-", "")}`, row]);
  return (await pMap(await lake.list(""), entriesOf, { concurrency: 1 })).flat();
}

/** The whole lake, all three tables, and the API's answers to these requests. */
export async function pictureOf(
  { stores, items, api }: Pictured,
  requests: [path: string, body?: object][],
): Promise<Picture> {
  const entries = await lakeEntries(stores.lake);
  for (const table of TABLES) entries.push(...tableEntries(table, await items(table)));
  for (const [path, body] of requests) entries.push([`api ${path}`, await api(path, body)]);
  const places = Map.groupBy(entries, ([place]) => JSON.parse(masked(place)));
  return Object.fromEntries([...places].map(([place, own]) => [place, own.map(([, row]) => masked(row)).sort()]));
}

/** Each row that two sets of pictures do not hold equally often, with its place and both counts. */
export function differences(got: Record<string, Picture>, expected: Record<string, Picture>): string[] {
  const counts = new Map<string, number[]>();
  for (const [side, pictures] of [got, expected].entries()) {
    for (const [name, picture] of Object.entries(pictures)) {
      for (const row of Object.entries(picture).flatMap(([place, rows]) =>
        rows.map((each) => `${name}, ${place}: ${each}`),
      )) {
        if (!counts.has(row)) counts.set(row, [0, 0]);
        counts.get(row)![side]++;
      }
    }
  }
  return [...counts].flatMap(([row, [has, should]]) =>
    has === should ? [] : `${has} for ${should} of ${row.slice(0, 1000)}`,
  );
}
