import { statSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../errors.ts";
import type { Ambiguity } from "../intake/ambiguity.ts";
import { plainName } from "../intake/column-names.ts";
import type { OpenTable } from "../intake/fields.ts";
import { datasetInKey } from "../intake/file-names.ts";
import { openFile } from "../intake/formats/open.ts";
import { type Source, type Workspace, within } from "../intake/formats/source.ts";
import { familyOf, findLayout, isTlcDataset, type Layout } from "../intake/layout.ts";
import { feedOf } from "../intake/settings.ts";
import { withWorkspace } from "../intake/workspace.ts";
import type { Settings } from "../settings/settings.ts";
import { type Duck, openDuck, SMALL } from "../stores/duck.ts";
import { misreading } from "./doubts.ts";
import { addTo, type Draft, draftOf, entryIn, settleHolidays } from "./draft.ts";
import { tableLayout } from "./known.ts";
import { aliasesOf } from "./same-places.ts";
import { sampleOf } from "./sample.ts";
import { addMapping, addOptions, type Finding, type Task } from "./table.ts";

export interface InferenceRequest {
  settings: Settings;
  dataset?: string | undefined;
  timeZone?: string | undefined;
  /** Leaves be every file that the settings read already. */
  onlyUnknown?: boolean;
  /** Absent where there is nobody to ask. */
  ask?: ((question: Ambiguity, path: string) => Promise<string>) | undefined;
}

export interface DatasetFinding {
  dataset: string;
  tables: Finding[];
  /** What holds for all of its files: the time zone, the holidays, and places that changed their ids. */
  evidence: string[];
}

export interface Inference {
  settings: Settings;
  datasets: DatasetFinding[];
  /** TLC's trips with coordinates, which only the zones' shapes can place. */
  needShapes: string[];
  failures: { path: string; error: InputError }[];
}

interface Run extends InferenceRequest {
  draft: Draft;
  found: Finding[];
  needShapes: string[];
  hasShapes: boolean;
}

/** The table waits for a later round, in which more is known. */
class Deferred extends Error {}

const HAS_ROWS: Layout["kind"][] = ["trips", "counts", "readings"];

async function inferTable(run: Run, work: Workspace, source: Source, path: string, isLast: boolean): Promise<void> {
  const { draft, found, onlyUnknown } = run;
  const inFolder = datasetInKey(path);
  const named = inFolder ?? run.dataset;
  const header = source.columns.map(({ name }) => name);
  const layout = findLayout(header, draft.settings, onlyUnknown ? inFolder : named);
  const table: OpenTable | undefined = layout && { work, source, layout, key: path };
  const known = table?.layout.missing.length === 0 && !(await misreading(table)) ? layout : undefined;
  if (known && !HAS_ROWS.includes(known.kind)) return;

  const isUnplaced =
    known?.kind === "trips" && !known.fields.pickup_place && known.feed.h3Resolution === undefined && !run.hasShapes;
  if (isUnplaced && !isLast) throw new Deferred();
  const isDockless = isUnplaced && !known.isMapped && !header.some((name) => /^([tl]pep|vendor)/.test(plainName(name)));
  if (isUnplaced && !isDockless) run.needShapes.push(path);
  const isFresh = found.some(({ dataset }) => dataset === known?.dataset);
  if (onlyUnknown && known && !isDockless && !isFresh) return;

  const answers = new Map<string, string>();
  const task: Task = {
    ...{ work, source, draft, path: resolve(path), timeZone: run.timeZone },
    sample: await sampleOf(work.duck, source),
    async ask(question) {
      if (!isLast) throw new Deferred();
      if (!run.ask) throw question;
      answers.set(question.setting, answers.get(question.setting) ?? (await run.ask(question, path)));
      return answers.get(question.setting)!;
    },
  };
  if (known && task.sample.rows === 0) return;
  const settled = known && (await tableLayout({ ...table!, layout: known }, task.sample));
  const mayUseCells = !run.hasShapes && (!known || isDockless);
  // TLC's own data sets are New York's, so a file with their columns from elsewhere gets another.
  const isNotTlc = isTlcDataset(known?.dataset) && !/^(America\/New_York)?$/.test(run.timeZone ?? "");
  const needsMapping = !settled?.isMapped && (isDockless || isNotTlc || (named !== inFolder && !onlyUnknown));
  const finding =
    settled && !needsMapping
      ? await addOptions({ ...task, mayUseCells }, settled, named !== undefined)
      : await addMapping({ ...task, mayUseCells }, named, found, settled);
  found.push({ ...finding, path });
}

async function inferFile(run: Run, duck: Duck, path: string, isLast: boolean): Promise<void> {
  const options = { key: path, settings: run.draft.settings, dataset: run.onlyUnknown ? undefined : run.dataset };
  await withWorkspace(duck, options, async (work) => {
    const contents = await openFile(work, path);
    if ("features" in contents) run.hasShapes ||= contents.features.some(({ geometry }) => geometry?.type !== "Point");
    const before = run.found.length;
    for (const source of "tables" in contents ? contents.tables : []) {
      // An archive is read into one data set.
      const dataset = run.dataset ?? run.found.slice(before).find(({ added }) => added)?.dataset;
      await inferTable({ ...run, dataset }, await within(work), source, path, isLast);
    }
  });
}

async function concludeDataset({ draft }: Run, dataset: string, tables: Finding[]): Promise<DatasetFinding> {
  const { kind } = tables[0]!;
  const zone = tables.find((table) => table.zone)?.zone;
  const usual = feedOf(draft.settings, undefined, familyOf(kind)).timeZone;
  const evidence = [
    zone
      ? `Time zone: ${zone.timeZone}, since ${zone.because}.`
      : `Time zone: ${usual}, the default, since nothing tells. If that is wrong, run init with --time-zone.`,
  ];
  const isNew = tables.some(({ added, wasKnown }) => added === "mapping" && !wasKnown);
  evidence.push(`Holidays: ${await settleHolidays(draft, dataset, familyOf(kind), zone, isNew)}`);
  const extents = kind === "readings" ? [] : tables.map(({ extent }) => extent);
  const aliases = Object.entries(aliasesOf(extents, entryIn(draft.settings, dataset)));
  if (aliases.length > 0) {
    addTo(draft, dataset, { placeAliases: Object.fromEntries(aliases) });
    evidence.push(
      `${aliases.length} of the places kept their names and changed their ids, as ${aliases[0]!.join(" did to ")}. They go by the later ones (placeAliases).`,
    );
  } else if (tables.every(({ added }) => added === "layout") && kind !== "readings") {
    evidence.push("If the places' ids changed with the layout, run init on a file of each layout together.");
  }
  return { dataset, tables, evidence };
}

/** Works out the files' layouts, and gives the settings that read them. Nothing is written. */
export async function inferSettings(paths: string[], request: InferenceRequest): Promise<Inference> {
  const draft = draftOf(request.settings);
  const run: Run = { ...request, draft, found: [], needShapes: [], hasShapes: false };
  const failures: Inference["failures"] = [];
  const bytes = paths.map((path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0);
  await using duck = await openDuck({ isSmall: bytes.every((each) => each < SMALL.fileBytes) });
  // One file's dates may settle the order of another's, and shapes may come after the trips that they place.
  const queue = paths.map((path) => ({ path, isLast: false }));
  for (const { path, isLast } of queue) {
    await inferFile(run, duck, path, isLast).catch((error: unknown) => {
      if (error instanceof Deferred) queue.push({ path, isLast: true });
      else if (error instanceof InputError) failures.push({ path, error });
      else throw error;
    });
  }
  const datasets: DatasetFinding[] = [];
  for (const [dataset, tables] of Map.groupBy(run.found, (table) => table.dataset))
    datasets.push(await concludeDataset(run, dataset, tables));
  return { settings: draft.settings, datasets, needShapes: run.needShapes, failures };
}
