import { isDeepStrictEqual } from "node:util";
import { inferred } from "../../intake/record.ts";
import { findKind, tableOfKind } from "../../kinds/index.ts";
import type { Table } from "../../stores/table.ts";
import { MINUTE } from "../../time/clock.ts";
import type { PanelManifest } from "../manifest.ts";
import { finestStep } from "../watermark/step.ts";
import { type Entry, leaseEntry, readEntry, writeEntry } from "./store.ts";

/** Only rows that are summed have a step. Others keep their own times. */
function withStep(entry: Entry | undefined, panel: PanelManifest): Entry | undefined {
  if (!entry) return undefined;
  const summed = entry.record.kinds.map(({ value }) => findKind(value)).find((kind) => kind?.reduce);
  const months = summed ? Object.values(panel[tableOfKind(summed)].months).filter(({ hash }) => hash) : [];
  const step_minutes = months.length > 0 ? inferred(finestStep(months) / MINUTE, "the times of its rows") : null;
  return { ...entry, record: { ...entry.record, step_minutes } };
}

/** A step shows only in the rows of many files together, so the record has it from the panel. */
export async function noteStep(catalog: Table, dataset: string, panel: PanelManifest): Promise<void> {
  const seen = await readEntry(catalog, dataset);
  if (isDeepStrictEqual(seen, withStep(seen, panel))) return;
  await using _lease = await leaseEntry(catalog, dataset);
  const stored = await readEntry(catalog, dataset);
  await writeEntry(catalog, dataset, stored, withStep(stored, panel));
}
