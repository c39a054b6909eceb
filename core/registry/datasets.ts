import { LRUCache } from "lru-cache";
import { NotFoundError } from "../errors.ts";
import type { PlaceKind } from "../intake/tables.ts";
import type { Settings } from "../settings/settings.ts";
import type { Stores } from "../stores/stores.ts";
import { type Aliases, listAliases } from "./aliases.ts";
import type { Services } from "./services.ts";

export interface ChosenDataset {
  dataset: string;
  timeZone: string;
  places: PlaceKind | null;
}

export const isSample = (dataset: string): boolean => /^sample(-|$)/.test(dataset);

/** The configured data set first, and generated samples last; otherwise in the order given. */
export function byPreference<Named extends { dataset: string }>(datasets: Named[], settings: Settings): Named[] {
  const rank = ({ dataset }: Named): number => (dataset === settings.dataset ? 0 : isSample(dataset) ? 2 : 1);
  return datasets.toSorted((a, b) => rank(a) - rank(b));
}

const recent = new WeakMap<Stores, LRUCache<string, Aliases[]>>();

export const forgetServedDatasets = (stores: Stores): void => recent.get(stores)?.clear();

/** The data sets in which a predictor serves, by preference and then by size. */
export async function servedDatasets(
  { stores, settings }: Pick<Services, "stores" | "settings">,
  predictor: string,
): Promise<ChosenDataset[]> {
  if (!recent.has(stores)) recent.set(stores, new LRUCache({ max: 100, ttl: 1000 }));
  const cache = recent.get(stores)!;
  let served = cache.get(predictor);
  if (!served) {
    served = (await listAliases(stores.catalog, predictor)).filter(({ prod }) => prod);
    if (served.length > 0) cache.set(predictor, served);
  }
  const bySize = served.toSorted((a, b) => b.rows - a.rows);
  return byPreference(bySize, settings).map(({ dataset, time_zone, places }) => ({
    dataset,
    timeZone: time_zone,
    places,
  }));
}

/** The data set that was asked for, or else the first that can answer. `places` are the kinds that the question could mean. */
export async function chooseDataset(
  services: Pick<Services, "stores" | "settings">,
  predictor: string,
  { asked, places }: { asked?: string | undefined; places?: PlaceKind | PlaceKind[] | undefined } = {},
): Promise<ChosenDataset> {
  const kinds = places && [places].flat();
  const suits = (each: ChosenDataset): boolean =>
    asked ? each.dataset === asked : !kinds || kinds.some((kind) => kind === each.places);
  const known = (await servedDatasets(services, predictor)).find(suits);
  if (known) return known;
  // Its first model may be newer than what is remembered.
  recent.get(services.stores)?.delete(predictor);
  const served = await servedDatasets(services, predictor);
  const chosen = served.find(suits);
  if (chosen) return chosen;
  if (served.length === 0)
    throw new NotFoundError(`There is no ${predictor} model yet. Drop data, and wait for its training to end.`);
  const wanted = asked ? `for the data set "${asked}"` : `for places of this kind (${kinds?.join(" or ")})`;
  throw new NotFoundError(
    `There is no ${predictor} model ${wanted}. There is one for: ${served.map(({ dataset }) => dataset).join(", ")}.`,
  );
}
