import { findKind, type PanelTable, panelTables, tableFor, tableOfKind } from "../kinds/index.ts";
import type { Settings } from "../settings/settings.ts";
import { openDuck, SMALL } from "../stores/duck.ts";
import type { Lake } from "../stores/lake.ts";
import { clockIn, formatDate, formatMonth, HOUR, parseLocal, QUARTER_HOUR, type Span } from "../time/clock.ts";
import { spanOfMonth } from "../time/months.ts";
import { holds as contains, overlap } from "../time/spans.ts";
import { heldWhole, holdsOf, watermarkWithout } from "./checks/holds.ts";
import { readCovariates } from "./covariates.ts";
import { countedOnce } from "./files.ts";
import type { History, HistoryTable, SeriesEntry } from "./history.ts";
import { byTable, type Manifest, type MonthEntry, monthReader, UNDATED, UNDATED_TABLE } from "./manifest.ts";
import { filesIn, panelSql, type Reader, relationSql, seriesSql, tableViewedAs, undatedFiles } from "./relations.ts";
import { sourcesIn } from "./sources.ts";
import { shortHash } from "./store-file.ts";
import { spansLacking } from "./sums.ts";
import { finestStep } from "./watermark/step.ts";
import { watermarkBefore } from "./watermark/watermark.ts";

const ALWAYS: Span = { from: -Infinity, to: Infinity };

/** With `before` (local), the history is as it would have been then. */
export async function openHistory(
  lake: Lake,
  manifest: Manifest,
  settings: Settings,
  before = Infinity,
): Promise<History> {
  const read = byTable((table) => monthReader(lake, manifest[table]));
  const cut = ({ from, to }: Span): Span => ({ from, to: Math.min(to, before) });
  const entries = (table: PanelTable, span = ALWAYS): [string, MonthEntry][] =>
    Object.entries(manifest[table].months).filter(
      ([month]) => month !== UNDATED && overlap(spanOfMonth(month), cut(span)),
    );
  const undated = countedOnce((await read[UNDATED_TABLE](UNDATED))?.files ?? []);
  const holds = byTable((table) => holdsOf(manifest[table], settings));
  const watermarks = byTable((table) =>
    watermarkWithout(watermarkBefore(manifest[table].watermark, before), holds[table], before),
  );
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

  const duck = await openDuck({ isSmall: (await Promise.all(panelTables().map(hasSmallDays))).every(Boolean) });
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

  const on = (own: PanelTable): History => ({
    table: own,
    on,
    dataset: manifest.dataset,
    settings,
    timeZone: manifest.time_zone,
    clock: clockIn(manifest.time_zone),
    holidays: manifest.holidays,
    places: manifest.places,
    files: undated,
    duck,
    assumesKnown: manifest.assumesKnown ?? false,
    fingerprint: shortHash(
      ...references,
      ...panelTables().flatMap((table) => [
        ...marksOf(entries(table)),
        String(watermarks[table].heldThrough ?? watermarks[table].time),
      ]),
    ),
    async fingerprintBefore(midnight) {
      const month = formatMonth(midnight);
      const days = Object.entries((await read[own](month))?.days ?? {}).filter(([date]) => date < formatDate(midnight));
      return shortHash(
        ...references,
        ...entries(own).flatMap(([each, { hash }]) => (each < month ? String(hash) : [])),
        ...days.map(([, { hash }]) => hash),
        JSON.stringify(watermarkBefore(watermarks[own], midnight).complete),
      );
    },
    watermark: (table = own) => watermarks[table],
    step: finestStep(entries(own).map(([, entry]) => entry)),
    tooCoarseFor: (wanted) =>
      entries(own).flatMap(([month, { step }]) => (step > HOUR && wanted % step !== 0 ? spanOfMonth(month) : [])),
    lacking: async (columns, span) => spansLacking(own, columns, await reader.months(own, span)),
    has(name) {
      const [table, kind] = [tableViewedAs(name), findKind(name)];
      if (table) return entries(table).some(([, { hash }]) => hash);
      if (!kind) return undatedFiles(reader, name).length > 0;
      const streams = tableOfKind(kind) === name;
      return entries(tableOfKind(kind)).some(
        ([, { kinds, streamed }]) => (streams && streamed) || kinds.includes(kind.name),
      );
    },
    monthsOfFiles: (kind) =>
      entries(tableFor([kind])).flatMap(([month, { kinds }]) => (kinds.includes(kind) ? month : [])),
    async datedFiles(span = ALWAYS) {
      return filesIn((await Promise.all(panelTables().map((table) => reader.months(table, span)))).flat(), cut(span));
    },
    load(table, since = -Infinity, until = Infinity) {
      const now = loaded.get(table);
      if (now && now.from <= since && now.to >= until) return now.done;
      const span = { from: Math.min(since, now?.from ?? since), to: Math.max(until, now?.to ?? until) };
      const make = async (): Promise<void> => {
        await now?.done;
        // Rows with dates are many, so they stay in their files.
        const kind = tableViewedAs(table) || findKind(table) ? "VIEW" : "TABLE";
        await duck.run(`CREATE OR REPLACE ${kind} ${table} AS ${await relationSql(reader, table, cut(span))}`);
      };
      const done = make();
      loaded.set(table, { ...span, done });
      return done;
    },
    cellsOf: async (table, ids, span) => `(${await panelSql(reader, table, cut(span), ids)})`,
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
    monthMarks: () =>
      new Map(entries(own).flatMap(([month, entry]) => (entry.hash ? [[month, entry.hash + heldIn(entry)]] : []))),
    cached<Value>(name: string, derive: () => Promise<Value>) {
      if (!derived.has(name)) derived.set(name, derive());
      return derived.get(name) as Promise<Value>;
    },
    [Symbol.asyncDispose]() {
      derived.clear();
      return duck[Symbol.asyncDispose]();
    },
  });
  return on(tableFor([]));
}
