import { type PanelTable, refreshOf } from "../kinds/index.ts";
import type { Stores } from "../stores/stores.ts";
import { floorTo, HOUR, MINUTE } from "../time/clock.ts";
import { type StreamRecord, streamKey } from "./datasets.ts";
import type { TableManifest } from "./manifest.ts";

export type StreamSource = Pick<StreamRecord, "dataset" | "table">;

// Rows from a fast clock ask for job after job, and move nothing. Each then waits as long as that has gone on.
const LONGEST_WAIT = 2 * MINUTE;
const STALL_FORGOTTEN_AFTER = 3 * MINUTE;
// Late rows never stop coming. Those that get no job of their own are taken in by the next step's.
const CORRECT_EVERY = 10 * MINUTE;
// In `followed_until` while a job is being sent. A job that begins puts 0 there.
const SENDING = -1;

/** Sends a follow-up job for rows that may move the watermark or lie behind it, unless one is on its way. */
export async function followUp({ catalog, jobs }: Stores, source: StreamSource, times: number[]): Promise<void> {
  const { dataset, table } = source;
  const key = streamKey(dataset, table);
  // The last row's hour and not the latest, so that one stray date cannot hide the hours that follow it.
  const hour = floorTo(times.at(-1)!, HOUR);
  // Before the job is sent, since the job finds the data set by this record.
  const marked = await catalog.change<StreamRecord>(key, (now) => {
    const at = Date.now();
    const record = { followed_until: 0, ...now, ...source, hour, at };
    const { closes_at = -Infinity, watermark_at = -Infinity, corrected_at = 0 } = record;
    const late = at - corrected_at >= CORRECT_EVERY && times.some((time) => time < watermark_at);
    if (record.followed_until <= at && (late || times.some((time) => time >= closes_at)))
      return { ...record, followed_until: SENDING, ...(late && { corrected_at: at }) };
    return now?.hour === hour && at - now.at < 10 * MINUTE ? undefined : record;
  });
  if (marked?.followed_until !== SENDING) return;
  const { looked_at = 0, stalled_at = looked_at } = marked;
  const stalled = Date.now() - looked_at < STALL_FORGOTTEN_AFTER ? Math.min(LONGEST_WAIT, looked_at - stalled_at) : 0;
  const delay = Math.max(refreshOf(table).afterSeconds, Math.floor(stalled / 1000));
  await jobs.send({ job: "streamed", dataset, table }, delay);
  const followed_until = Date.now() + 1000 * delay + MINUTE;
  await catalog.change<StreamRecord>(key, (now) =>
    now?.followed_until === SENDING ? { ...now, followed_until } : undefined,
  );
}

/** A follow-up job calls this first. From here on, new rows need a job of their own. */
export async function beginFollowUp({ catalog }: Stores, dataset: string, table: PanelTable): Promise<void> {
  await catalog.change<StreamRecord>(streamKey(dataset, table), (now) => now && { ...now, followed_until: 0 });
}

/** Tells the stream's readers which rows call for the next job: those that could close the next `step`. */
export async function noteWatermark(
  { catalog }: Stores,
  dataset: string,
  table: PanelTable,
  { watermark: { time }, lateness_minutes }: TableManifest,
  step: number,
): Promise<void> {
  const closes_at = time === null ? undefined : floorTo(time, step) + step + lateness_minutes * MINUTE;
  await catalog.change<StreamRecord>(streamKey(dataset, table), (now) => {
    if (!now) return undefined;
    const looked_at = Date.now();
    const goesOn = now.closes_at === closes_at && looked_at - (now.looked_at ?? 0) < STALL_FORGOTTEN_AFTER;
    const stalled_at = goesOn ? (now.stalled_at ?? looked_at) : undefined;
    return { ...now, watermark_at: time ?? undefined, closes_at, looked_at, stalled_at };
  });
}
