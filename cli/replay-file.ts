import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../core/errors.ts";
import type { FileSummary } from "../core/intake/tables.ts";
import { referenceFiles } from "../core/panel/catalog.ts";
import { currentRecord } from "../core/panel/record/store.ts";
import { readBeside } from "../core/panel/source-file.ts";
import { hashFile } from "../core/panel/store-file.ts";
import { type Duck, openDuck, sqlText, sqlTime } from "../core/stores/duck.ts";
import { formatTime } from "../core/time/clock.ts";
import type { Session } from "./session.ts";
import { showProgress } from "./terminal/progress.ts";
import { uploadsFor } from "./uploads.ts";

export const ORDERS = ["pickup", "dropoff"] as const;
type Order = (typeof ORDERS)[number];

export interface ReplayOptions {
  /** The time of a trip that sets its turn and its pace, and that `from`, `first` and `last` speak of. */
  order?: Order | undefined;
  /** How many times faster than life; Infinity is unpaced. */
  speed: number;
  dataset?: string | undefined;
  /** Local milliseconds. */
  from?: number | undefined;
  limit?: number | undefined;
}

export interface Replayed {
  kind: string;
  dataset: string;
  stream: string;
  sent: number;
  set_aside: Record<string, number>;
  first: string | null;
  last: string | null;
}

interface Event {
  local: number;
  /** What the pace is kept by: the instant, where the rows have one. */
  at: number;
  key: string;
  json: string;
}

/** Merging into an empty object drops the fields that are null. */
const jsonOf = (fields: string): string => `json_merge_patch('{}', to_json({${fields}}))::VARCHAR`;
const localText = (column: string): string => `strftime(${column}, '%Y-%m-%dT%H:%M:%S')`;

function eventsSql({ kind, dataset, places }: FileSummary, fileHash: string, order: Order): string {
  if (kind === "readings") {
    const fields = `sensor_id: sensor_id, "timestamp": "timestamp", speed: speed, speed_mph: speed, volume: volume, occupancy: occupancy,
      latitude: latitude, longitude: longitude, dataset: ${sqlText(dataset)}`;
    return `SELECT time AS local, "timestamp" AS "at", sensor_id AS key, 0 AS tie, ${jsonOf(fields)} AS json FROM kept`;
  }
  const fields = `pickup_time: ${localText("pickup_time")}, dropoff_time: ${localText("dropoff_time")}, pickup_place: pickup_place,
    dropoff_place: dropoff_place, distance_miles: distance_miles, fare: fare, total: total, dataset: ${sqlText(dataset)},
    places: ${sqlText(places!)}, event_id: ${sqlText(`${fileHash.slice(0, 16)}-`)} || source_row`;
  // When the clocks go back, a drop-off can read earlier than its pickup. Such a trip goes at pickup, as one with none does.
  const sent = order === "dropoff" ? "greatest(dropoff_time, pickup_time)" : "pickup_time";
  return `SELECT ${sent} AS local, epoch_ms(${sent}) AS "at", pickup_place AS key, source_row AS tie, ${jsonOf(fields)} AS json FROM kept`;
}

async function requireDropoffs(duck: Duck, { kind }: FileSummary, path: string): Promise<void> {
  if (kind === "trips" && (await duck.all("FROM kept WHERE dropoff_time IS NOT NULL LIMIT 1")).length > 0) return;
  throw new InputError(`${path} has no drop-off times to send it by. Leave out --order dropoff.`);
}

const PAGE = 50_000;
const MOST_IN_A_CALL = 500;

/** Sends a file's kept readings or trips to their stream, in time order. */
export async function replayFile(
  session: Session,
  path: string,
  { speed, dataset, from, limit, order = "pickup" }: ReplayOptions,
): Promise<Replayed> {
  const { stores, settings, stack } = session;
  const [upload, ...others] = uploadsFor([path], { dataset });
  if (others.length > 0) throw new InputError(`${path} is a folder. Replay one file at a time.`);
  await using duck = await openDuck();
  const summary = await readBeside(await referenceFiles(stores.catalog), stores.lake, duck, upload!.path, {
    key: upload!.key,
    settings,
    record: (name) => currentRecord(session, name),
  });
  if (summary.kind !== "readings" && summary.kind !== "trips")
    throw new InputError(`${path} holds ${summary.kind}. Only readings and trips have a stream; drop it instead.`);
  if (order === "dropoff") await requireDropoffs(duck, summary, path);
  const name = summary.kind === "readings" ? "trafficEvents" : "tripEvents";
  const stream = stores.stream(name);

  await duck.run(`CREATE TABLE events AS SELECT * EXCLUDE (tie) FROM (${eventsSql(summary, await hashFile(upload!.path), order)})
    ${from === undefined ? "" : `WHERE local >= ${sqlTime(from)}`} ORDER BY "at", tie, key ${limit ? `LIMIT ${limit}` : ""}`);
  const [{ total }] = (await duck.all("SELECT count(*) AS total FROM events")) as [{ total: number }];
  using progress = showProgress("Sending", total);
  const started = performance.now();
  let [first, last]: (Event | undefined)[] = [];
  for (let offset = 0; offset < total; offset += PAGE) {
    const page = await duck.all<Event>("FROM events WHERE rowid >= $1 AND rowid < $2 ORDER BY rowid", [
      offset,
      offset + PAGE,
    ]);
    first ??= page[0]!;
    const dueIn = ({ at }: Event): number => (at - first!.at) / speed - (performance.now() - started);
    for (let start = 0; start < page.length; ) {
      if (dueIn(page[start]!) > 0) await sleep(Math.min(dueIn(page[start]!), 2 ** 31 - 1));
      let end = start + 1;
      while (end < page.length && end - start < MOST_IN_A_CALL && dueIn(page[end]!) <= 1) end++;
      await stream.put(page.slice(start, end).map(({ key, json }) => ({ partitionKey: key, data: Buffer.from(json) })));
      last = page[end - 1]!;
      progress.update(offset + end, formatTime(last.local));
      start = end;
    }
  }
  const [firstTime, lastTime] = [first, last].map((event) => (event ? formatTime(event.local) : null));
  return {
    kind: summary.kind,
    dataset: summary.dataset,
    stream: stack.resources[name]!,
    sent: total,
    set_aside: summary.set_aside,
    first: firstTime ?? null,
    last: lastTime ?? null,
  };
}
