import { FEATURE_TABLES } from "../../panel/feature-store/declarations.ts";
import { offlineFolder, readOfflineManifest } from "../../panel/feature-store/offline.ts";
import { type FiledState, type StreamedDay, stateKey } from "../../panel/feature-store/online-items.ts";
import { ALIASES, readAliases } from "../../registry/aliases.ts";
import { findVersion } from "../../registry/versions.ts";
import type { Stores } from "../../stores/stores.ts";
import { formatTime, MINUTE } from "../../time/clock.ts";

export interface FeatureOverview {
  dataset: string;
  table: string;
  name: string;
  type: string;
  window_minutes: number;
  step_minutes: number;
  description: string;
  /** Times are local, and null where the store holds nothing. */
  offline: { folder: string; rows: number; newest_window: string | null };
  online: { files_from: string | null; files_through: string | null; newest_streamed_pickup: string | null };
  /** The versions with an alias that were fitted on it. `importance` is its share of the model's gain. */
  models: { predictor: string; version: string; aliases: string[]; importance: number }[];
}

const shown = (time: number | null | undefined): string | null => (Number.isFinite(time) ? formatTime(time!) : null);

async function onlineReach({ online }: Stores, dataset: string): Promise<FeatureOverview["online"]> {
  const state = await online.get<FiledState>(stateKey(dataset));
  const [day] = await online.query<StreamedDay>(stateKey(dataset).pk, {
    prefix: "stream#",
    newestFirst: true,
    limit: 1,
  });
  return {
    files_from: shown(state?.from),
    files_through: shown(state?.filed.at(-1)?.to),
    newest_streamed_pickup: shown(Math.max(...Object.values(day?.pickups ?? {}).flat())),
  };
}

async function aliasedVersions({ catalog }: Stores, dataset: string, predictors: string[]) {
  const found = [];
  for (const predictor of predictors) {
    const moved = await readAliases(catalog, { dataset, predictor });
    for (const [version, aliases] of Map.groupBy(ALIASES.toReversed(), (alias) => moved?.[alias])) {
      const summary = version && (await findVersion(catalog, { dataset, predictor }, version));
      if (summary) found.push({ predictor, version, aliases, importances: summary.importances });
    }
  }
  return found;
}

/** Each declared feature of a data set, with how fresh it is and which of these predictors' models use it. */
export async function overviewOf(stores: Stores, dataset: string, predictors: string[]): Promise<FeatureOverview[]> {
  const [manifest, online, versions] = await Promise.all([
    readOfflineManifest(stores.lake, dataset),
    onlineReach(stores, dataset),
    aliasedVersions(stores, dataset, predictors),
  ]);
  return FEATURE_TABLES.flatMap((table) => {
    const months = Object.values(manifest?.tables[table.name] ?? {});
    const offline = {
      folder: offlineFolder(dataset, table),
      rows: months.reduce((sum, { rows }) => sum + rows, 0),
      newest_window:
        months
          .flatMap(({ newest_window }) => newest_window ?? [])
          .sort()
          .at(-1) ?? null,
    };
    return Object.entries(table.features).map(([name, { type, description }]) => ({
      dataset,
      table: table.name,
      name,
      type,
      window_minutes: table.length / MINUTE,
      step_minutes: table.step / MINUTE,
      description,
      offline,
      online,
      models: versions.flatMap(({ importances, ...model }) =>
        name in importances ? [{ ...model, importance: importances[name]! }] : [],
      ),
    }));
  });
}
