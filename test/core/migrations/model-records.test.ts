import { unmarshall } from "@aws-sdk/util-dynamodb";
import { expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { estimate, fitsOf } from "../../../core/learning/estimate.ts";
import { collectExamples } from "../../../core/learning/examples.ts";
import { convertBundle } from "../../../core/migrations/model-formats.ts";
import { modelRecords } from "../../../core/migrations/model-records.ts";
import { listDays } from "../../../core/monitoring/health.ts";
import { targetModelFor } from "../../../core/predictors/fare/target-models.ts";
import { TARGET_MODEL } from "../../../core/predictors/profile/target-models.ts";
import { FEATURES } from "../../../core/predictors/speed/features.ts";
import { loadVersion } from "../../../core/registry/models.ts";
import { folderOf, listVersions, readRecord } from "../../../core/registry/versions.ts";
import { openDuck } from "../../../core/stores/duck.ts";
import { folderLake } from "../../../core/stores/folder-lake.ts";
import { getJson } from "../../../core/stores/lake.ts";
import { memoryTable } from "../../../core/stores/memory-table.ts";
import { lakeRelation, putRows } from "../../../core/stores/parquet.ts";
import { readFixture } from "../../slow/upgrade/fixture.ts";
import { toyTargetModel } from "../learning/toy.ts";
import { scratchFolder } from "../predictors/demand/counts.ts";

const OLD_FIELDS = /"(cases|heads|mix|spread|spreadModel|maxCases|memory_file)":/;

it("keeps a released store's models readable by both releases, and then leaves only the new form", async () => {
  const { store } = await readFixture("fce2db4");
  const stores = { lake: folderLake(await scratchFolder()), catalog: memoryTable() };
  const { lake, catalog } = stores;
  const objects = store.objects.filter(({ key }) => /^[^/]+\/models\/[^/]+\/(?!latest)/.test(key));
  for (const { key, body } of objects) await lake.put(key, body);
  await catalog.putMany(store.items.catalog.map((item) => unmarshall(item)));
  const versions = objects
    .filter(({ key }) => key.endsWith("/version.json"))
    .map(({ body }) => JSON.parse(Buffer.from(body).toString()));
  expect(new Set(versions.map(({ predictor }) => predictor)).size).toBe(5);

  const [first] = versions;
  const scoresKey = `${first.dataset}/monitoring/${first.predictor}/2020-01-01.parquet`;
  const damagedKey = `${folderOf(first, "v20200101-1")}model.json`;
  await using duck = await openDuck();
  await putRows(lake, duck, scoresKey, { target: "VARCHAR", cases: "BIGINT" }, [{ target: "trips", cases: 7 }]);
  await catalog.put({ pk: `days#${first.dataset}#${first.predictor}`, sk: "9999", cases: 7 });
  await lake.put(damagedKey, "{");
  const warnings = [];
  const context = { stores, log: { warn: (message) => warnings.push(message) } };
  const featuresNow = (predictor, name) =>
    ({ speed: FEATURES, profile: TARGET_MODEL.features })[predictor] ?? targetModelFor(name, parseSettings()).features;

  await modelRecords.expand(context);
  expect(warnings).toEqual([expect.stringContaining(`${damagedKey} is damaged`)]);
  expect((await listDays(catalog, first, 1))[0]).toEqual({ cases: 7, examples: 7 });
  for (const old of versions) {
    expect(await readRecord(lake, old, old.version)).toMatchObject({ heads: old.heads, gate: old.gate, format: 3 });
    expect(await getJson(lake, `${folderOf(old, old.version)}model.json`)).toMatchObject({ format: 1 });
    await using _loads = await loadVersion(stores, old, old.version);
  }

  for (const step of ["expand", "contract", "expand", "contract"]) await modelRecords[step](context);
  for (const old of versions) {
    const record = await readRecord(lake, old, old.version);
    const summary = (await listVersions(catalog, old)).find(({ version }) => version === old.version);
    expect(JSON.stringify(summary)).not.toMatch(OLD_FIELDS);
    for (const [target, { cases }] of Object.entries(old.gate.scores))
      expect([record, summary].map(({ gate }) => gate.scores[target].examples)).toEqual([cases, cases]);
    expect(record.target_models.map(({ losses }) => losses.map(({ ensemble }) => ensemble))).toEqual(
      old.heads.map(({ losses }) => losses.map(({ mix }) => mix)),
    );
    if (["forecast", "demand"].includes(old.predictor)) continue;
    const bundle = await getJson(lake, `${folderOf(old, old.version)}bundle.json`);
    for (const [name, fitted] of Object.entries(bundle.target_models)) {
      const watched = Object.keys(record.target_models.find((report) => report.name === name)?.watched ?? {});
      const read = [...fitsOf(fitted).flatMap(({ features }) => features), ...watched];
      expect(featuresNow(old.predictor, name)).toEqual(expect.arrayContaining(read));
    }
  }
  for (const { key, body } of objects) {
    const now = await lake.get(
      key.replace("model.json", "bundle.json").replace("/trial.json", "/bundle.validation.json"),
    );
    if (key.endsWith(".json")) expect(OLD_FIELDS.exec(now.toString())?.[0], key).toBeUndefined();
    else expect(now.equals(body), key).toBe(true);
  }
  expect(await lake.get(`${folderOf(first, first.version)}model.json`)).toBeUndefined();
  expect((await listDays(catalog, first, 1))[0]).toEqual({ examples: 7 });
  const scores = await lakeRelation(lake, duck, [scoresKey], { target: "VARCHAR", examples: "BIGINT" });
  expect(await duck.all(`FROM ${scores}`)).toEqual([{ target: "trips", examples: 7 }]);
});

it.each([
  ["the baseline", null, 7],
  ["no correction", [], 12],
  ["half a correction", [{ file: "a.onnx", features: ["usual"], weight: 0.5 }], 14],
])("serves format 2's ensemble of %s as it was, under its own features' names", async (_, members, point) => {
  const pooled = [{ spread: 1, lower: -2, upper: 3, within: null }];
  const heads = { toy: { members, neutral: 1, spreadModel: null, level: 0.95, calibration: { pooled, strata: {} } } };
  const examples = collectExamples(["usual"]);
  examples.add({ features: [0], place: "a", time: 0, actual: 0, baseline: 7, offset: 10, scale: 2 });
  const givesThree = { read: ({ features }) => ({ features, open: async () => ({ run: async () => [3] }) }) };
  const fitted = convertBundle({ format: 2, heads }).target_models.toy;
  const estimates = await estimate(toyTargetModel({ neutral: 1 }), fitted, examples.done(), givesThree);
  expect([estimates.lower[0], estimates.point[0], estimates.upper[0]]).toEqual([point - 2, point, point + 3]);
});
