import { REFERENCE_DATASET } from "../intake/tables.ts";
import type { Settings } from "../settings/settings.ts";
import type { StoreContext } from "../stores/context.ts";
import type { Lake } from "../stores/lake.ts";
import { VanishedError } from "../stores/parquet.ts";
import type { Stores } from "../stores/stores.ts";
import { MINUTE } from "../time/clock.ts";
import { referenceFiles } from "./catalog.ts";
import { applyLateness } from "./commit.ts";
import { countedOnce } from "./files.ts";
import type { History } from "./history.ts";
import { type Manifest, type MonthId, readPanel } from "./manifest.ts";
import { openHistory } from "./open.ts";
import { monthsAmong, pendingChanges } from "./pending.ts";
import { readEntry, valuesOf } from "./record/store.ts";
import { updateMonth } from "./update-month.ts";

/** What one function takes on by itself. It has 15 minutes, and its own work to do afterwards. */
export const ONE_FUNCTION = { months: 4, rows: 20_000_000, ms: 5 * MINUTE };

/**
 * Takes the pending changes into the panel, unless they are too many for one function. It then does nothing, and gives
 * the months to fan out over. It also gives those that it had no time to finish.
 */
export async function updatePanel(dataset: string, context: StoreContext): Promise<MonthId[]> {
  const changes = await pendingChanges(context.stores.catalog, dataset);
  const months = monthsAmong(changes);
  if (months.length > ONE_FUNCTION.months || changes.reduce((sum, { rows }) => sum + rows, 0) > ONE_FUNCTION.rows)
    return months;
  const until = Date.now() + ONE_FUNCTION.ms;
  for (const [at, id] of months.entries()) {
    await updateMonth(id, context, until);
    if (Date.now() >= until) return months.slice(at);
  }
  await applyLateness(dataset, context);
  return [];
}

/** For a caller that has no time limit. */
export async function updatePanelFully(dataset: string, context: StoreContext): Promise<void> {
  for (;;) {
    const months = monthsAmong(await pendingChanges(context.stores.catalog, dataset));
    if (months.length === 0) return;
    for (const id of months) await updateMonth(id, context);
  }
}

/** A data set that has nothing, or no longer has anything, gives an empty manifest. */
export async function readManifest({ catalog, lake }: Stores, dataset: string): Promise<Manifest> {
  const [entry, reference, panel] = await Promise.all([
    readEntry(catalog, dataset),
    referenceFiles(catalog),
    readPanel(lake, dataset),
  ]);
  return {
    ...panel,
    dataset,
    ...valuesOf(entry?.record),
    reference: countedOnce(reference.filter((file) => file.dataset === REFERENCE_DATASET)),
  };
}

/** Holds a history open from one `withHistory` to the next, so that they share what has been derived from it. */
class HistoryKeeper implements AsyncDisposable {
  #kept: { manifest: string; history: History } | undefined;

  async open(lake: Lake, manifest: Manifest, settings: Settings): Promise<History> {
    const text = JSON.stringify([manifest, settings]);
    if (this.#kept?.manifest !== text) await this[Symbol.asyncDispose]();
    this.#kept ??= { manifest: text, history: await openHistory(lake, manifest, settings) };
    return this.#kept.history;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const kept = this.#kept;
    this.#kept = undefined;
    await kept?.history[Symbol.asyncDispose]();
  }
}

const keepers = new WeakMap<object, HistoryKeeper>();

/** With this context, the calls below share one history until the panel changes. They must take turns. */
export function sharingHistory<Context extends StoreContext>(context: Context): Context & AsyncDisposable {
  const keeper = new HistoryKeeper();
  const sharing = { ...context, [Symbol.asyncDispose]: () => keeper[Symbol.asyncDispose]() };
  keepers.set(sharing, keeper);
  return sharing;
}

/** The history of a manifest that was fixed earlier. Disposing of it leaves a shared one open. */
export async function historyAt(context: object, lake: Lake, manifest: Manifest, settings: Settings): Promise<History> {
  const shared = await keepers.get(context)?.open(lake, manifest, settings);
  return shared ? { ...shared, async [Symbol.asyncDispose]() {} } : openHistory(lake, manifest, settings);
}

const ATTEMPTS = 4;

/** Works on the panel as it was last committed, and starts again if an object is replaced or compacted meanwhile. */
export async function withHistory<Result>(
  context: StoreContext,
  dataset: string,
  work: (history: History, manifest: Manifest) => Promise<Result>,
): Promise<Result> {
  await using own = new HistoryKeeper();
  const keeper = keepers.get(context) ?? own;
  for (let attempt = 1; ; attempt++) {
    try {
      if (attempt > 1) await updatePanel(dataset, context);
      const manifest = await readManifest(context.stores, dataset);
      return await work(await keeper.open(context.stores.lake, manifest, context.settings), manifest);
    } catch (error) {
      // It would remember the failure.
      await keeper[Symbol.asyncDispose]();
      if (!(error instanceof VanishedError) || attempt === ATTEMPTS) throw error;
    }
  }
}
