import type { Settings } from "../settings/settings.ts";
import { openDuck, SMALL } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { clockIn, formatDate, formatMonth, HOUR, parseLocal, QUARTER_HOUR, type Span } from "../time/clock.ts";
import { spanOfMonth } from "../time/months.ts";
import { holds as contains, overlap } from "../time/spans.ts";
import { heldWhole, holdsOf, watermarkWithout } from "./checks/holds.ts";
import { readCovariates } from "./covariates.ts";
import { countedOnce } from "./files.ts";
import type { History, HistoryTable, PanelTable, SeriesEntry } from "./history.ts";
import { type Manifest, type MonthEntry, monthReader, PANEL_TABLES, UNDATED } from "./manifest.ts";
import { filesIn, panelSql, type Reader, relationSql, seriesSql, undatedFiles } from "./relations.ts";
import { sourcesIn } from "./sources.ts";
import { shortHash } from "./store-file.ts";
import { finestStep } from "./watermark/step.ts";
import { type Watermark, watermarkBefore } from "./watermark/watermark.ts";

const ALWAYS: Span = { from: -Infinity, to: Infinity };
const DATED: HistoryTable[] = ["trips", "buckets", "readings"];

/** With `before` (local), the history is as it would have been then. */
export async function openHistory(
  lake: Lake,
  manifest: Manifest,
  settings: Settings,
  before = Infinity,
): Promise<History> {
  const read = { trips: monthReader(lake, manifest.trips), readings: monthReader(lake, manifest.readings) };
  const cut = ({ from, to }: Span): Span => ({ from, to: Math.min(to, before) });
  const entries = (table: PanelTable, span = ALWAYS): [string, MonthEntry][] =>
    Object.entries(manifest[table].months).filter(
      ([month]) => month !== UNDATED && overlap(spanOfMonth(month), cut(span)),
    );
  const undated = countedOnce((await read.trips(UNDATED))?.files ?? []);
  const holds = { trips: holdsOf(manifest.trips, settings), readings: holdsOf(manifest.readings, settings) };
  const watermarkOf = (table: PanelTable): Watermark =>
    watermarkWithout(watermarkBefore(manifest[table].watermark, before), holds[table], before);
  const watermarks = { trips: watermarkOf("trips"), readings: watermarkOf("readings") };
  const heldIn = ({ held = [] }: MonthEntry): string =>
    settings.dataChecks ? held.map(({ from, to, partial }) => ` held ${from} ${to} ${partial}`).join("") : "";
  const references = [...undated, ...manifest.reference].map(({ id }) => id);
  const marksOf = (months: [string, MonthEntry][]): string[] =>
    months.map(([month, entry]) => `${month} ${entry.hash} ${entry.sources}${heldIn(entry)}`);

  const hasSmallDays = async (table: PanelTable): Promise<boolean> => {
    const [newest] = entries(table).at(-1) ?? [];
    const days = newest ? Object.values((await read[table](newest))!.days) : [];
    return days.every(({ quarters }) => quarters.reduce((sum, rows) => sum + rows) < SMALL.dailyRows);
  };

  const duck = await openDuck({ isSmall: (await hasSmallDays("trips")) && (await hasSmallDays("readings")) });
  const reader: Reader = {
    manifest,
    sources: sourcesIn(lake, duck),
    undated,
    before,
    holds,
    months: (table, span) => Promise.all(entries(table, span).map(async ([month]) => (await read[table](month))!)),
  };
  const derived = new Map<string, Promise<unknown>>();
  const loaded = new Map<HistoryTable, Span & { done: Promise<void> }>();

  return {
    dataset: manifest.dataset,
    settings,
    timeZone: manifest.time_zone,
    clock: clockIn(manifest.time_zone),
    places: manifest.places,
    files: undated,
    duck,
    assumesKnown: manifest.assumesKnown ?? false,
    fingerprint: shortHash(
      ...references,
      ...PANEL_TABLES.flatMap((table) => [
        ...marksOf(entries(table)),
        String(watermarks[table].heldThrough ?? watermarks[table].time),
      ]),
    ),
    async fingerprintBefore(midnight) {
      const month = formatMonth(midnight);
      const days = Object.entries((await read.trips(month))?.days ?? {}).filter(
        ([date]) => date < formatDate(midnight),
      );
      return shortHash(
        ...references,
        ...entries("trips").flatMap(([each, { hash }]) => (each < month ? String(hash) : [])),
        ...days.map(([, { hash }]) => hash),
        JSON.stringify(watermarkBefore(watermarks.trips, midnight).complete),
      );
    },
    watermark: (table = "trips") => watermarks[table],
    step: finestStep(entries("trips").map(([, entry]) => entry)),
    tooCoarseFor: (wanted) =>
      entries("trips").flatMap(([month, { step }]) => (step > HOUR && wanted % step !== 0 ? spanOfMonth(month) : [])),
    has(table) {
      if (table === "trips")
        return entries("trips").some(([, { kinds, streamed }]) => streamed || kinds.includes("trips"));
      if (DATED.includes(table)) return entries(table === "readings" ? table : "trips").some(([, { hash }]) => hash);
      return undatedFiles(reader, table).length > 0;
    },
    monthsOfTripFiles: () => entries("trips").flatMap(([month, { kinds }]) => (kinds.includes("trips") ? month : [])),
    async datedFiles(span = ALWAYS) {
      return filesIn((await Promise.all(PANEL_TABLES.map((table) => reader.months(table, span)))).flat(), cut(span));
    },
    load(table, since = -Infinity, until = Infinity) {
      const now = loaded.get(table);
      if (now && now.from <= since && now.to >= until) return now.done;
      const span = { from: Math.min(since, now?.from ?? since), to: Math.max(until, now?.to ?? until) };
      const make = async (): Promise<void> => {
        await now?.done;
        // Rows with dates are many, so they stay in their files.
        const kind = DATED.includes(table) ? "VIEW" : "TABLE";
        await duck.run(`CREATE OR REPLACE ${kind} ${table} AS ${await relationSql(reader, table, cut(span))}`);
      };
      const done = make();
      loaded.set(table, { ...span, done });
      return done;
    },
    readingsOf: async (ids, span) => `(${await panelSql(reader, "readings", cut(span), ids)})`,
    series: async (table, span = ALWAYS) =>
      duck.all<SeriesEntry>(`FROM (${await seriesSql(reader, table, cut(span))}) ORDER BY md5(id), id`),
    async *daysBefore(table, moment) {
      const [end, held] = [Math.min(moment, before), heldWhole(holds[table])];
      for (const [month] of entries(table, { from: -Infinity, to: end }).reverse()) {
        for (const [date, entry] of Object.entries((await read[table](month))!.days).reverse()) {
          const day = parseLocal(date);
          const quarters = entry.quarters.map((rows, at) => (day + at * QUARTER_HOUR < end ? rows : 0));
          if (quarters.some(Boolean) && !held.some((span) => contains(span, day))) yield { day, quarters };
        }
      }
    },
    covariates: (span) => readCovariates(reader, span, settings.covariates.knownAhead),
    bucketMarks: () =>
      new Map(entries("trips").flatMap(([month, entry]) => (entry.hash ? [[month, entry.hash + heldIn(entry)]] : []))),
    cached<Value>(name: string, derive: () => Promise<Value>) {
      if (!derived.has(name)) derived.set(name, derive());
      return derived.get(name) as Promise<Value>;
    },
    [Symbol.asyncDispose]: () => duck[Symbol.asyncDispose](),
  };
}
