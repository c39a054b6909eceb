import pMap from "p-map";
import { messageOf } from "../errors.ts";
import type { ModelId } from "../registry/versions.ts";
import type { Context } from "../stores/context.ts";
import { openDuck, sqlText } from "../stores/duck.ts";
import { getJson, putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import { downloadAll, putQuery } from "../stores/parquet.ts";
import { pagesOf, type Table } from "../stores/table.ts";
import type { Migration } from "./migration.ts";
import {
  type Counted,
  convertBundle,
  convertCounted,
  convertRecord,
  convertSummary,
  type OldBundle,
  type OldRecord,
  type OldSummary,
} from "./model-formats.ts";

const AT_ONCE = { concurrency: 8 };
const NEW_BUNDLES = new Map([
  ["model.json", "bundle.json"],
  ["trial.json", "bundle.validation.json"],
]);

/** Every predictor that has begun to register a version. */
async function modelsIn(catalog: Table): Promise<ModelId[]> {
  const lists = (await catalog.query("version-claims")).map(({ sk }) => sk.split("#"));
  return lists.map(([, dataset, predictor]) => ({ dataset: dataset!, predictor: predictor! }));
}

async function convertFiles({ dataset, predictor }: ModelId, keepsOld: boolean, context: Context): Promise<void> {
  const { lake } = context.stores;
  const root = `${dataset}/models/${predictor}/`;
  const keys = new Set((await lake.list(root)).map(({ key }) => key));
  const convert = async (key: string): Promise<void> => {
    const [folder = "", file = ""] = key.slice(root.length).split("/");
    // It is copied afresh when the serving version next publishes.
    if (folder === "latest") return;
    if (NEW_BUNDLES.has(file)) {
      const newKey = `${root}${folder}/${NEW_BUNDLES.get(file)}`;
      if (!keys.has(newKey)) await putJson(lake, newKey, convertBundle((await getJson<OldBundle>(lake, key))!));
      if (!keepsOld) await lake.remove([key]);
    } else if (file === "version.json" || (folder === "metrics" && !keepsOld)) {
      const old = (await getJson<OldRecord>(lake, key))!;
      if (old.heads && !(keepsOld && old.target_models)) await putJson(lake, key, convertRecord(old, keepsOld));
    }
  };
  // A file that no release could read stays as it is, and must not hold up the rest.
  const passOver = (key: string, error: unknown): void => {
    if (!(error instanceof SyntaxError)) throw error;
    context.log.warn(`${key} is damaged, and was not migrated: ${messageOf(error)}`);
  };
  await pMap(keys, (key) => convert(key).catch((error) => passOver(key, error)), AT_ONCE);
}

async function convertItems({ dataset, predictor }: ModelId, keepsOld: boolean, catalog: Table): Promise<void> {
  const isDue = ({ cases, examples }: Counted): boolean => (keepsOld ? examples === undefined : cases !== undefined);
  const convertAll = async <Old extends object>(
    list: string,
    scoresOf: (old: Old) => Counted[],
    convert: (old: Old, keepsOld: boolean) => Old,
  ): Promise<void> => {
    for await (const items of pagesOf<Old>(catalog, `${list}#${dataset}#${predictor}`)) {
      const due = items.filter((item) => scoresOf(item).some(isDue));
      await pMap(due, ({ pk, sk }) => catalog.change<Old>({ pk, sk }, (now) => now && convert(now, keepsOld)), AT_ONCE);
    }
  };
  await convertAll<OldSummary>("version", ({ gate }) => Object.values(gate.scores), convertSummary);
  await convertAll<Counted>("days", (day) => [day], convertCounted);
}

/** No release reads these files back, so users' queries are all that they serve. */
async function convertLiveScores({ dataset, predictor }: ModelId, { stores }: Context): Promise<void> {
  const { lake, catalog } = stores;
  await using _lease = await takeLease(catalog, `monitor#${dataset}#${predictor}`);
  await using duck = await openDuck();
  for (const { key } of await lake.list(lakePaths.monitoring(dataset, predictor))) {
    if (!key.endsWith(".parquet")) continue;
    const file = sqlText((await downloadAll(lake, duck, [key]))[0]!);
    const old = await duck.all(`SELECT name FROM parquet_schema(${file}) WHERE name = 'cases'`);
    if (old.length > 0)
      await putQuery(lake, duck, key, `SELECT * RENAME (cases AS examples) FROM read_parquet(${file})`);
  }
}

async function convertModels(context: Context, keepsOld: boolean): Promise<void> {
  for (const id of await modelsIn(context.stores.catalog)) {
    await convertFiles(id, keepsOld, context);
    await convertItems(id, keepsOld, context.stores.catalog);
    if (!keepsOld) await convertLiveScores(id, context);
  }
}

/** Bundles, version records and live scores take the field's terms. A model's own files stay as they are. */
export const modelRecords: Migration = {
  name: "model-records",
  expand: (context) => convertModels(context, true),
  contract: (context) => convertModels(context, false),
};
