import { kindNamed, type PanelTable, panelTables } from "../kinds/index.ts";
import type { StoreContext } from "../stores/context.ts";
import { putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import { clockIn, MINUTE, QUARTER_HOUR } from "../time/clock.ts";
import { monthsAround } from "../time/months.ts";
import { readAccepted } from "./checks/accepted.ts";
import { assessHolds } from "./checks/assess.ts";
import { addTotals, putTotals, totalsOf } from "./datasets.ts";
import { countedOnce } from "./files.ts";
import {
  type MonthEntry,
  type MonthId,
  type MonthManifest,
  monthFolder,
  monthReader,
  type PanelManifest,
  readPanel,
  sortedByKey,
  UNDATED,
} from "./manifest.ts";
import { hashOfDays } from "./partitions.ts";
import { noteStep } from "./record/step.ts";
import { readEntry, valuesOf } from "./record/store.ts";
import { shortHash } from "./store-file.ts";
import { assessMonth, watermarkFrom } from "./watermark/from-months.ts";

const monthEntries = (panel: PanelManifest): MonthEntry[] =>
  panelTables().flatMap((table) => Object.values(panel[table].months));

function entryOf(month: MonthManifest, key: string): MonthEntry {
  const begun = month.files.filter(({ first }) => month.month === UNDATED || first?.startsWith(month.month));
  const streamed = Object.entries(month.streamed);
  return {
    ...totalsOf(begun),
    manifest: key,
    hash: month.index && hashOfDays(month.days),
    sources: shortHash(...countedOnce(month.files).map(({ id }) => id)),
    step: QUARTER_HOUR,
    streamed: streamed.length > 0,
    uncompacted: streamed.flatMap(([date, { compacted }]) => (compacted ? [] : date)),
    stretches: [],
  };
}

/** Works out the steps and stretches around a month afresh, then the table's watermark, and then what is held. */
async function reassess(
  panel: PanelManifest,
  dataset: string,
  table: PanelTable,
  changed: string | undefined,
  { stores, settings }: StoreContext,
): Promise<void> {
  const [own, kind] = [panel[table], kindNamed(table)];
  const { time_zone } = valuesOf((await readEntry(stores.catalog, dataset))?.record);
  const feed = { clock: clockIn(time_zone), continuous: kind.cadence === "continuous" };
  const read = monthReader(stores.lake, own);
  for (const month of changed ? monthsAround(changed) : [])
    if (own.months[month]) Object.assign(own.months[month], await assessMonth(month, read, feed));
  own.lateness_minutes = kind.latenessMinutes(settings);
  const pieces = Object.values(own.months).flatMap(({ stretches }) => stretches);
  own.watermark = await watermarkFrom(pieces, read, feed, own.lateness_minutes * MINUTE);
  if (changed) await assessHolds(own, changed, read, await readAccepted(stores.catalog, dataset, table), kind.checks);
}

async function changePanel(
  dataset: string,
  { stores }: StoreContext,
  change: (panel: PanelManifest) => Promise<void>,
): Promise<void> {
  const { catalog, lake } = stores;
  await using _lease = await takeLease(catalog, lakePaths.panelManifest(dataset));
  const panel = await readPanel(lake, dataset);
  await change(panel);
  await putJson(lake, lakePaths.panelManifest(dataset), panel);
  await putTotals(catalog, dataset, addTotals(monthEntries(panel)));
  await noteStep(catalog, dataset, panel);
}

export async function commitMonth(id: MonthId, month: MonthManifest, context: StoreContext): Promise<void> {
  const { dataset, table } = id;
  const text = JSON.stringify(month);
  const key = `${monthFolder(id)}manifest-${shortHash(text)}.json`;
  const isEmpty = month.files.length === 0 && month.index === null && Object.keys(month.streamed).length === 0;
  if (!isEmpty) await context.stores.lake.put(key, text);
  await changePanel(dataset, context, async (panel) => {
    const { [id.month]: _, ...others } = panel[table].months;
    panel[table].months = sortedByKey(isEmpty ? others : { ...others, [id.month]: entryOf(month, key) });
    await reassess(panel, dataset, table, id.month === UNDATED ? undefined : id.month, context);
  });
}

/** Runs the data checks again on these months, as after a person has accepted some of their days. */
export function recheckMonths(
  dataset: string,
  table: PanelTable,
  months: string[],
  context: StoreContext,
): Promise<void> {
  return changePanel(dataset, context, async (panel) => {
    for (const month of months) await reassess(panel, dataset, table, month, context);
  });
}

/** Moves the watermarks if the allowed lateness has been changed since they were worked out. */
export async function applyLateness(dataset: string, context: StoreContext): Promise<void> {
  const stored = await readPanel(context.stores.lake, dataset);
  for (const table of panelTables()) {
    const { months, lateness_minutes } = stored[table];
    if (Object.keys(months).length > 0 && lateness_minutes !== kindNamed(table).latenessMinutes(context.settings))
      await changePanel(dataset, context, (panel) => reassess(panel, dataset, table, undefined, context));
  }
}
