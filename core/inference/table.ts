import { InputError } from "../errors.ts";
import { Ambiguity } from "../intake/ambiguity.ts";
import { plainName } from "../intake/column-names.ts";
import type { Source, Workspace } from "../intake/formats/source.ts";
import { familyOf, type Layout } from "../intake/layout.ts";
import { type Family, type Feed, feedOf, type LayoutSettings } from "../intake/settings.ts";
import { settleDateOrder } from "../intake/values/time-spelling.ts";
import { canonicalZone } from "../time/countries.ts";
import { suggestedName, UNNAMED } from "./dataset-name.ts";
import { addTo, type Draft, entryIn, kindOf, zoneIn } from "./draft.ts";
import type { Ask } from "./inquiry.ts";
import { type Proposal, propose } from "./propose.ts";
import { areOneFeed, type Extent, extentOf } from "./same-places.ts";
import type { Sample } from "./sample.ts";

/** One table, and all that is needed to work it out. */
export interface Task {
  work: Workspace;
  source: Source;
  sample: Sample;
  path: string;
  draft: Draft;
  /** For a data set that has none of its own. */
  timeZone?: string | undefined;
  /** Whether trips that have only coordinates may be gathered into H3 cells, as against waiting for shapes. */
  mayUseCells?: boolean;
  ask: Ask;
}

/** What a table was found to hold. */
export interface Finding extends Proposal {
  path: string;
  header: string[];
  dataset: string;
  /** Whether its columns were added to the settings, and whether as a further layout of a data set that had one. */
  added: "mapping" | "layout" | undefined;
  extent: Extent;
}

/** What may differ between one data set's layouts. A new layout falls back on the first one's only where it is ambiguous. */
const OWN_TO_A_LAYOUT = ["dateOrder", "decimalMark", "wallClock", "distanceUnit", "speedUnit"] as const;

/** Whether a table would be a further layout of the data set, as against the one whose mapping the user has begun. */
function isFurtherLayout({ draft, sample }: Task, name: string): boolean {
  const entry = entryIn(draft.settings, name);
  if (!entry || !kindOf(entry)) return false;
  const header = sample.columns.map((column) => plainName(column.name));
  const mapped = Object.values(entry.columns ?? {}).flatMap((names) => names ?? []);
  const isWhole = entry.columnPerPlace ?? entry.columnPerSensor ?? entry.columns?.place === null;
  return Boolean(isWhole) || !mapped.every((column) => header.includes(plainName(column)));
}

function proposeFor(task: Task, name: string, known?: Layout, isFurther = false): Promise<Proposal> {
  const { work, source, sample, path, draft, timeZone } = task;
  const entry = entryIn(draft.settings, name);
  const feedIn = (family: Family): Feed => {
    const feed = { ...feedOf(draft.settings, name, family), section: `datasets.${name}` };
    for (const option of isFurther ? [...OWN_TO_A_LAYOUT, "columns" as const] : []) delete feed[option];
    return feed;
  };
  const asked = timeZone && !entry?.timeZone && { timeZone, because: "--time-zone says so", tellsCountry: true };
  return propose(work, source, sample, {
    ...{ key: path, known, feedOf: feedIn, mayUseCells: task.mayUseCells },
    zoneOf: (family) => asked || zoneIn(draft, name, family),
    async ask(question) {
      const option = OWN_TO_A_LAYOUT.find((each) => each === question.setting);
      return String((isFurther && option && entry?.[option]) || (await task.ask(question)));
    },
  });
}

async function record(
  task: Task,
  dataset: string,
  proposal: Proposal,
  added: Finding["added"],
  layout?: number,
): Promise<Finding> {
  const { draft, path, source, sample } = task;
  const { kind, zone, options, mapping } = proposal;
  const family = familyOf(kind);
  const isUsual = !added && zone?.timeZone === feedOf(draft.settings, undefined, family).timeZone;
  if (zone && !isUsual && zone.timeZone !== zoneIn(draft, dataset, family)?.timeZone)
    addTo(draft, dataset, { timeZone: zone.timeZone });
  // Ids are the same in every layout.
  const { placeFormat, ...own } = options;
  const inherited: LayoutSettings =
    added === "layout" && entryIn(draft.settings, dataset)!.wallClock ? { wallClock: false } : {};
  if (placeFormat) addTo(draft, dataset, { placeFormat });
  addTo(draft, dataset, { ...inherited, ...own, ...(added && mapping) }, layout);
  const header = source.columns.map(({ name }) => name);
  return { ...proposal, path, header, dataset, added, extent: await extentOf(sample, proposal.roles) };
}

const liesElsewhere = ({ draft }: Task, name: string, { located }: Proposal): boolean => {
  const own = entryIn(draft.settings, name)?.timeZone;
  return Boolean(own && located && canonicalZone(own) !== canonicalZone(located));
};

/** An order of day and month that one file showed is taken back if another shows the opposite, so that each settles its own. */
async function reviewDateOrder(
  { work, source, draft }: Task,
  { dataset, feed }: Layout,
  proposal: Proposal,
): Promise<void> {
  const entry = entryIn(draft.settings, dataset);
  if (draft.mixedDates.has(dataset)) delete proposal.options.dateOrder;
  if (!entry?.dateOrder || entryIn(draft.given, dataset)?.dateOrder || feed.section.includes("[")) return;
  const { pickup_time, time } = proposal.roles.fields;
  const columns = (pickup_time ?? time)!.map((column) => column.source);
  const own = await settleDateOrder(work, source, [columns], { ...feed, dateOrder: undefined }).catch(
    (error: unknown) => {
      if (!(error instanceof Ambiguity)) throw error;
    },
  );
  if (!own || own === entry.dateOrder) return;
  delete entry.dateOrder;
  draft.mixedDates.add(dataset);
  proposal.evidence.push(
    "The files differ in the order of day and month, so dateOrder is not set, and each file's dates settle it.",
  );
}

/** A table whose columns are known already: only the options that its values call for are added. */
export async function addOptions(task: Task, known: Layout, isNamed: boolean): Promise<Finding> {
  const { dataset, feed } = known;
  const proposal = await proposeFor(task, dataset, known);
  await reviewDateOrder(task, known, proposal);
  if (!isNamed && known.isMapped && liesElsewhere(task, dataset, proposal)) {
    throw new InputError(
      `it has the columns of the data set ${dataset}, which is in ${feed.timeZone}, and it lies in ${proposal.located}. ` +
        "Name its data set with --dataset, or with a folder called dataset=NAME.",
    );
  }
  const layout = /\.layouts\[(\d+)\]$/.exec(feed.section)?.[1];
  return record(task, dataset, proposal, undefined, layout === undefined ? undefined : Number(layout));
}

/**
 * Adds a table's mapping to the data set that is named, or else to one that goes by its file's name or has its places.
 * Columns that are `known` by their usual names keep those meanings.
 */
export async function addMapping(
  task: Task,
  named: string | undefined,
  earlier: Finding[],
  known?: Layout,
): Promise<Finding> {
  const { draft, path, sample } = task;
  const under = async (name: string) => {
    const isFurther = isFurtherLayout(task, name);
    return { name, isFurther, proposal: await proposeFor(task, name, known, isFurther) };
  };
  const fits = (name: string, proposal: Proposal): boolean =>
    kindOf(entryIn(draft.settings, name)) === proposal.kind && !liesElsewhere(task, name, proposal);
  const stem = named ?? suggestedName(path);
  let choice = await under(stem);
  for (let n = 2; !named && choice.isFurther && (stem === UNNAMED || !fits(choice.name, choice.proposal)); n++)
    choice = await under(`${stem}-${n}`);
  if (!named && !entryIn(draft.settings, choice.name)) {
    const { proposal } = choice;
    const extent = await extentOf(sample, proposal.roles);
    const sibling = earlier.find(
      (other) => other.added && fits(other.dataset, proposal) && areOneFeed(extent, other.extent),
    );
    if (sibling) choice = await under(sibling.dataset);
  }
  const { name, isFurther, proposal } = choice;
  const layout = isFurther ? (entryIn(draft.settings, name)!.layouts?.length ?? 0) : undefined;
  return record(task, name, proposal, isFurther ? "layout" : "mapping", layout);
}
