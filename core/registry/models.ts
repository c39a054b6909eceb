import { LRUCache } from "lru-cache";
import { messageOf, UnusableModelError } from "../errors.ts";
import { trackName } from "../learning/adaptive-conformal.ts";
import { type Bundle, type LoadedModel, loadModel, readStored } from "../learning/bundle.ts";
import type { Model } from "../learning/model.ts";
import type { Log } from "../stores/context.ts";
import type { Stores } from "../stores/stores.ts";
import { MINUTE } from "../time/clock.ts";
import { type Aliases, isAlias, readAliases } from "./aliases.ts";
import type { Models } from "./services.ts";
import { BUNDLE_FILES, findVersion, folderOf, type ModelId } from "./versions.ts";

export async function loadVersion(
  { lake, catalog }: Stores,
  id: ModelId,
  version: string,
  kind: keyof typeof BUNDLE_FILES = "final",
): Promise<LoadedModel> {
  const retired = (await findVersion(catalog, id, version))?.retired;
  if (retired) throw new UnusableModelError(`${version} is retired: ${retired}.`);
  const folder = folderOf(id, version);
  const bundle = await readStored<Bundle>(lake, folder + BUNDLE_FILES[kind], (bytes) =>
    JSON.parse(bytes.toString("utf8")),
  );
  return loadModel(lake, folder, bundle, version);
}

const ALIASES_FRESH_MS = 1000;
// ONNX Runtime's memory grows as sessions are released and made again, so they are kept, within a bound.
const MOST_MODELS = 16;

export function cachedModels(stores: Stores, log: Log): Models {
  const aliases = new LRUCache<string, { found: Aliases | undefined }>({ max: 1000, ttl: ALIASES_FRESH_MS });
  const loaded = new LRUCache<string, LoadedModel, [ModelId, string]>({
    max: MOST_MODELS,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context }) => loadVersion(stores, ...context),
    dispose: (model) => void model[Symbol.asyncDispose](),
  });
  const broken = new LRUCache<string, true>({ max: 100, ttl: MINUTE / 2 });

  async function aliasesOf(id: ModelId): Promise<Aliases | undefined> {
    const key = `${id.dataset}#${id.predictor}`;
    if (!aliases.has(key)) aliases.set(key, { found: await readAliases(stores.catalog, id) });
    return aliases.get(key, { allowStale: true })?.found;
  }

  async function load<Statistics>(id: ModelId, version: string): Promise<Model<Statistics>> {
    const model = await loaded.forceFetch(folderOf(id, version), { context: [id, version] });
    const factors = (await aliasesOf(id))?.factors;
    return model.withFactors((targetModel) => factors?.[trackName(targetModel)] ?? 1) as Model<Statistics>;
  }

  async function tryLoading<Statistics>(id: ModelId, version: string): Promise<Model<Statistics> | undefined> {
    if (broken.has(folderOf(id, version))) return undefined;
    return load<Statistics>(id, version).catch((error: unknown) => {
      if (!(error instanceof UnusableModelError)) throw error;
      broken.set(folderOf(id, version), true);
      log.warn("A model could not be loaded", { ...id, version, reason: messageOf(error) });
      return undefined;
    });
  }

  async function serving<Statistics>(dataset: string, predictor: string): Promise<Model<Statistics> | undefined> {
    const found = await aliasesOf({ dataset, predictor });
    if (!found?.prod) return undefined;
    for (const version of [found.prod, ...found.earlier]) {
      const model = await tryLoading<Statistics>({ dataset, predictor }, version);
      if (model) return model;
    }
    throw new UnusableModelError(
      `No version of ${predictor} for ${dataset} can be loaded. Run \`streetcast train ${predictor}\`.`,
    );
  }

  return {
    serving,
    async shadow<Statistics>(dataset: string, predictor: string) {
      const found = await aliasesOf({ dataset, predictor });
      return found?.staging && found.staging !== found.prod
        ? tryLoading<Statistics>({ dataset, predictor }, found.staging)
        : undefined;
    },
    async named<Statistics>(dataset: string, predictor: string, name: string) {
      if (name === "prod") return serving<Statistics>(dataset, predictor);
      const id = { dataset, predictor };
      const version = isAlias(name) ? (await aliasesOf(id))?.[name] : name;
      const exists = version && (loaded.has(folderOf(id, version)) || (await findVersion(stores.catalog, id, version)));
      return exists ? tryLoading<Statistics>(id, version) : undefined;
    },
    forgetAliases: () => aliases.clear(),
  };
}
