import { join } from "node:path";
import { InputError } from "../errors.ts";
import { shownColumns } from "../intake/shown-columns.ts";
import type { FileSummary } from "../intake/tables.ts";
import { findKind, tableFor } from "../kinds/index.ts";
import type { History, SourceFile } from "../panel/history.ts";
import { openHistory } from "../panel/open.ts";
import { tooLittle } from "../pipeline/plan.ts";
import { predictorsFor } from "../predictors/index.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Settings } from "../settings/settings.ts";
import { sqlText } from "../stores/duck.ts";
import type { LocalLake } from "./files.ts";

/** What a stack would make of a data set's files. */
export interface Preview {
  first: string | null;
  last: string | null;
  /** Places, or sensors. */
  places: number;
  /** Of counts. */
  step_minutes: number | null;
  /** `waits` says why one cannot answer yet. Those that such data could never teach are left out. */
  predictors: { name: string; waits: string | null; baseline_only: boolean }[];
  files: (FileSummary & { key: string; rows: Record<string, unknown>[] })[];
}

const ROWS_SHOWN = 3;

async function firstRows({ lake }: LocalLake, { duck }: History, file: SourceFile): Promise<Record<string, unknown>[]> {
  const part = file.parts.find(({ table }) => table === file.kind);
  const path = join(duck.folder, "preview.parquet");
  if (!part || !(await lake.download(part.key, path))) return [];
  return duck.all(
    `SELECT ${shownColumns(file.kind).join(", ")} FROM read_parquet(${sqlText(path)}) LIMIT ${ROWS_SHOWN}`,
  );
}

async function outlookOf(predictor: Predictor, history: History): Promise<Preview["predictors"]> {
  if (await predictor.unsuited?.(history)) return [];
  const validation = await predictor.validation(history);
  const answers = validation && (await predictor.targetModels(history)).length > 0;
  const waits = answers ? null : tooLittle(predictor, history);
  return [{ name: predictor.name, waits, baseline_only: Boolean(answers && validation.baselineOnly) }];
}

/** Rows that hold no measurement are a feed's gaps, and say nothing of how well it is understood. */
const GAPS = ["no_speed", "impossible_speed", "no_count"];

function refuseIfMisread({ key, rows_kept, set_aside, warnings }: SourceFile): void {
  const reasons = Object.entries(set_aside).filter(([reason]) => rows_kept === 0 || !GAPS.includes(reason));
  if (reasons.reduce((sum, [, rows]) => sum + rows, 0) <= 4 * rows_kept) return;
  const listed = reasons.map(([reason, rows]) => `${rows} as ${reason}`).join(", ");
  throw new InputError(
    `${key}: only ${rows_kept} of its rows would be kept, and ${listed} set aside. ${warnings.join(" ")}`.trim(),
  );
}

export async function preview(local: LocalLake, dataset: string, settings: Settings): Promise<Preview> {
  const own = local.files.filter((file) => file.dataset === dataset);
  own.forEach(refuseIfMisread);
  await using history = await openHistory(local.lake, local.manifest({ dataset }), settings);
  const kinds = own.map(({ kind }) => kind);
  const times = own.flatMap(({ first, last }) => (first && last ? [first, last] : [])).sort();
  const found: Preview = {
    ...{ first: times[0] ?? null, last: times.at(-1) ?? null, predictors: [], files: [] },
    places: (await history.series(tableFor(kinds))).length,
    step_minutes: kinds.some((kind) => findKind(kind)?.cadence === "totals") ? history.step / 60_000 : null,
  };
  for (const predictor of predictorsFor(settings, kinds))
    found.predictors.push(...(await outlookOf(predictor, history)));
  for (const file of own) {
    const { id: _id, sha256: _hash, parts: _parts, covers: _covers, dropped_at: _at, ...summary } = file;
    found.files.push({ ...summary, rows: await firstRows(local, history, file) });
  }
  return found;
}
