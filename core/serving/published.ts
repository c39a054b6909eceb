import { LRUCache } from "lru-cache";
import { readAliases } from "../registry/aliases.ts";
import { forgetServedDatasets } from "../registry/datasets.ts";
import type { ModelId } from "../registry/versions.ts";
import { newestSnapshot, readSnapshot, type Snapshot, snapshotName } from "../stores/snapshots.ts";
import type { Stores } from "../stores/stores.ts";
import { MINUTE } from "../time/clock.ts";
import { acceptsGzip } from "./reply-size.ts";
import type { Route } from "./route.ts";

/** Reads the snapshot that `prod` names. The alias is the one pointer, so answers change with it, in one write. */
export async function readPublished<Summary, Result>(
  { catalog, predictions }: Stores,
  id: ModelId,
  read: (snapshot: Snapshot<Summary>) => Promise<Result>,
): Promise<Result | undefined> {
  const { prod, earlier = [] } = (await readAliases(catalog, id)) ?? {};
  return readSnapshot(predictions, snapshotName(id.predictor, id.dataset), prod ? [prod, ...earlier] : [], read);
}

// Characters of JSON. The objects, their text and its compressed form take several times as many bytes.
const ROOM = 32 * 2 ** 20;
// For a change that no publication follows, such as a publisher that died before its last write.
const LONGEST_KEPT = 5 * MINUTE;

interface Kept {
  snapshot?: string;
  answers: LRUCache<string, object>;
}

const kept = new WeakMap<Stores, Kept>();

function keptFor(stores: Stores, snapshot: string): Kept["answers"] {
  const sizeCalculation = (answer: object): number => JSON.stringify(answer).length;
  const own = kept.get(stores) ?? { answers: new LRUCache({ maxSize: ROOM, sizeCalculation, ttl: LONGEST_KEPT }) };
  if (own.snapshot !== snapshot) {
    own.answers.clear();
    forgetServedDatasets(stores);
    kept.set(stores, { ...own, snapshot });
  }
  return own.answers;
}

/** For a route that answers from snapshots alone. Until the next is published, a repeated question reads one small item. */
export const keptUntilPublished = <Typed extends Route>(route: Typed): Typed => ({
  ...route,
  async serve(...[request, services]: Parameters<Route["serve"]>) {
    const snapshot = await newestSnapshot(services.stores.predictions);
    if (!snapshot) return route.serve(request, services);
    const answers = keptFor(services.stores, snapshot);
    // How much fits in a reply depends on its encoding.
    const question = JSON.stringify([
      snapshot,
      // These choose what answers, and change with no publication.
      services.settings.dataset,
      services.settings.predictors,
      route.path,
      request.parameters,
      request.format,
      acceptsGzip(request.headers),
    ]);
    const known = answers.get(question);
    if (known) return known;
    const answer = (await route.serve(request, services)) as object;
    answers.set(question, answer);
    return answer;
  },
});
