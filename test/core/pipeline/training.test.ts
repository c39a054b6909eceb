// A data set's trainings on the in-process host, with real fits and the gate's usual margin.
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { Host } from "../../../core/local/host.ts";
import { requestTraining } from "../../../core/pipeline/runs.ts";
import { readAliases } from "../../../core/registry/aliases.ts";
import { listVersions, readRecord } from "../../../core/registry/versions.ts";
import { seededChance } from "../../../core/sample/chance.ts";
import { formatDate } from "../../../core/time/clock.ts";
import { warmFitter } from "../../harness/fitter.ts";
import { csvOf } from "../panel/feature-store/trips.ts";
import { townTrips } from "../predictors/fare/town.ts";

const ID = { dataset: "zip", predictor: "fare" };
const chance = seededChance(1);
// With extras that nothing foretells, two good models err alike, so that a day's trips are enough to compare them.
const TRIPS = townTrips(28, 100).map((trip) => ({
  ...trip,
  fare: trip.fare + 6 * (chance.uniform() + chance.uniform()),
}));
let newestTaught = 0;
let fits: { name: string; warm: boolean }[];
let beforeFits = async () => {};

const host = new Host(mkdtempSync(join(tmpdir(), "training-")), {
  settings: parseSettings({ predictors: ["fare"], training: { contestEveryDays: 8 } }),
  fitter: {
    ...warmFitter,
    fit(candidate, examples, options) {
      fits.push({ name: candidate.name, warm: Boolean(options?.checkpoint) });
      newestTaught = Math.max(newestTaught, ...examples.time);
      return warmFitter.fit(candidate, examples, options);
    },
  },
  around: ({ name, run }) => (name === "fit" ? beforeFits().then(() => run()) : run()),
});
const { stores, models } = host.services;

function drop(first: string, last: string) {
  const trips = TRIPS.filter(({ pickupTime }) => formatDate(pickupTime) >= first && formatDate(pickupTime) <= last);
  return stores.drop.put(`${first}.csv`, csvOf(trips));
}

async function train(force = false) {
  fits = [];
  await requestTraining(stores, ID.dataset, [ID.predictor], { force });
  await host.settle();
  return (await listVersions(stores.catalog, ID, 1))[0];
}

function serving() {
  models.forgetAliases();
  return models.serving(ID.dataset, ID.predictor);
}

describe("a data set's trainings", () => {
  let contest;

  it("answer from the baseline until the first contest has ended", async () => {
    await drop("2024-04-01", "2024-04-10");
    let meanwhile;
    beforeFits = async () => {
      meanwhile ??= await serving();
    };
    contest = await train();
    expect(meanwhile).toMatchObject({ interim: true, notice: expect.stringContaining("until the first model") });
    expect(contest.training.kind).toBe("contest");
    expect(await serving()).toMatchObject({ version: contest.version, notice: null });
    expect((await readAliases(stores.catalog, ID)).earlier).toEqual([]);
  });

  it("refit the last choice for a new file, and fit nothing from scratch", async () => {
    await drop("2024-04-11", "2024-04-11");
    const refit = await train();
    expect(refit.training).toMatchObject({ kind: "refit", contest: contest.version });
    expect(refit.data.through).toBe("2024-04-12 00:00:00");
    expect(formatDate(newestTaught)).toBe("2024-04-11");
    expect(new Set(fits.map(({ warm }) => warm))).toEqual(new Set([true]));
    expect((await serving()).version).toBe(refit.version);
  });

  it("fit from scratch what a damaged checkpoint held", async () => {
    const [{ file }] = (await readRecord(stores.lake, ID, contest.version)).target_models.flatMap(({ checkpoints }) =>
      Object.values(checkpoints),
    );
    await stores.lake.put(`zip/models/fare/${contest.version}/${file}`, "not a model");
    expect(await train(true)).toMatchObject({ training: { kind: "refit" }, gate: { passed: true } });
    expect(fits.filter(({ warm }) => !warm)).toEqual([{ name: "lightgbm", warm: false }]);
  });

  it.each([
    ["grown by half", () => drop("2024-04-12", "2024-04-17"), false],
    ["8 days of data ago", () => drop("2024-04-18", "2024-04-25"), false],
    ["replaced or deleted", () => drop("2024-04-01", "2024-04-09"), false],
    ["asked for", async () => {}, "full"],
  ])("run the whole contest again: %s", async (why, change, force) => {
    await change();
    const { training, gate } = await train(force);
    expect(gate.checks.filter(({ passed }) => !passed)).toEqual([]);
    expect(training).toMatchObject({ kind: "contest", why: expect.stringContaining(why) });
    expect(fits).toContainEqual({ name: "error-scale", warm: false });
  });
});
