// The frame, on small stores. test/slow/upgrade.test.ts has what the releases really wrote.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeEach, expect, it, onTestFinished } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { InputError } from "../../../core/errors.ts";
import { Host } from "../../../core/local/host.ts";
import { FORMAT_KEY, isUpgraded, STORE_FORMAT } from "../../../core/migrations/format.ts";
import { expandStore, finishUpgrade, sweepUpgrade } from "../../../core/migrations/upgrade.ts";
import { adaptationKey } from "../../../core/monitoring/adapt.ts";
import { putDays } from "../../../core/monitoring/health.ts";
import { readRun, requestTraining, settleRun } from "../../../core/pipeline/runs.ts";
import { aliasesKey, readAliases } from "../../../core/registry/aliases.ts";
import { findVersion, versionKey } from "../../../core/registry/versions.ts";
import { MINUTE } from "../../../core/time/clock.ts";

const [OLD, NEWER] = ["v20250101-1", "v20250201-1"];
const idOf = (predictor: string) => ({ dataset: "city", predictor });

let host: Host;
let catalog;
beforeEach(() => {
  host = new Host(mkdtempSync(join(tmpdir(), "upgrade-")), { settings: parseSettings() });
  catalog = host.services.stores.catalog;
  onTestFinished(() => rmSync(host.folder, { recursive: true }));
});

const putAliases = (predictor: string, fields: object = {}) =>
  catalog.put({ ...aliasesKey(idOf(predictor)), ...idOf(predictor), prod: OLD, earlier: [], widening: {}, ...fields });

const putVersion = (predictor: string, version: string, fields: object = {}) =>
  catalog.put({
    ...versionKey(idOf(predictor), version),
    ...idOf(predictor),
    version,
    gate: { scores: {} },
    ...fields,
  });

async function upgrade(): Promise<void> {
  await expandStore(host.services);
  await finishUpgrade(host.services);
}

it("writes nothing to a new store but its format", async () => {
  await upgrade();
  await sweepUpgrade(host.services, Infinity);
  expect(host.state.catalog).toEqual({ store: { format: { ...FORMAT_KEY, format: STORE_FORMAT } } });
});

it("tells a deployment whose last step did not run from one that ended", async () => {
  await putAliases("fare");
  await expandStore(host.services);
  expect(await isUpgraded(catalog)).toBe(false);
  await finishUpgrade(host.services);
  expect(await isUpgraded(catalog)).toBe(true);
});

it("refuses a store of a newer format, and changes nothing", async () => {
  await catalog.put({ ...FORMAT_KEY, format: STORE_FORMAT + 1 });
  await putAliases("fare");
  const before = structuredClone(host.state);
  for (const step of [expandStore, finishUpgrade]) {
    await expect(step(host.services)).rejects.toThrow(InputError);
    await expect(step(host.services)).rejects.toThrow(`has format ${STORE_FORMAT + 1}`);
  }
  expect(host.state).toEqual(before);
});

it("stops a training that is under way, drops its plan, and starts it again only once the functions have changed", async () => {
  const { stores } = host.services;
  await putAliases("fare");
  await requestTraining(stores, "city", ["fare"], { force: "full" });
  const { run } = (await readRun(catalog, "city"))!;
  await settleRun({ dataset: "city", run }, host.services, 0);
  await stores.lake.put(`city/runs/${run}/fare/plan.json`, "{}");

  await expandStore(host.services);
  expect(host.state.runs).toEqual({ [run]: null });
  expect(await stores.lake.list("city/runs/")).toEqual([]);
  await finishUpgrade(host.services);
  const next = (await readRun(catalog, "city"))!;
  expect([next.waiting, await stores.workflow.stateOf(next.run)]).toEqual([{ fare: "full" }, "running"]);
});

it("makes the serving version's widening the factor of each target, and adaptation's start", async () => {
  const id = idOf("speed");
  await putAliases("speed", { widening: { [OLD]: 1.4, [NEWER]: 2 } });
  const scores = ["15 minutes", "30 minutes"].map((target) => ({ day: "2025-01-02", version: OLD, target }));
  await putDays(catalog, id, scores);
  await putAliases("fare", { widening: { [OLD]: 1.4 }, factors: { route: 0.9 } });
  await upgrade();
  expect((await readAliases(catalog, id))!.factors).toEqual({ "15 minutes": 1.4, "30 minutes": 1.4 });
  expect((await catalog.get(adaptationKey(id))).paths["30 minutes"]).toEqual([[0, 1.4]]);
  expect(await readAliases(catalog, id)).not.toHaveProperty("widening");
  expect((await readAliases(catalog, idOf("fare")))!.factors).toEqual({ route: 0.9 });
});

it("lifts a rollback's hold on a retired version, and leaves it nothing to fall back on", async () => {
  await putAliases("demand", { held: true, earlier: [NEWER] });
  await putVersion("demand", OLD);
  await putVersion("demand", NEWER, { training: { kind: "contest" } });
  await upgrade();
  expect(await readAliases(catalog, idOf("demand"))).toMatchObject({ prod: OLD, held: false, earlier: [] });
  expect(await findVersion(catalog, idOf("demand"), NEWER)).not.toHaveProperty("retired");
  await expect(host.services.models.serving("city", "demand")).rejects.toThrow("streetcast train demand");
});

it("takes in what an old function wrote after the deployment, once none can be left", async () => {
  await putAliases("demand");
  await upgrade();
  await putVersion("demand", OLD);
  const retiredAfter = async (minutes: number) => {
    await sweepUpgrade(host.services, Date.now() + minutes * MINUTE);
    return (await findVersion(catalog, idOf("demand"), OLD))!.retired;
  };
  expect([await retiredAfter(14), await retiredAfter(16)]).toEqual([undefined, expect.stringContaining("method")]);
  expect(await catalog.get(FORMAT_KEY)).toEqual({ ...FORMAT_KEY, format: STORE_FORMAT });
});
