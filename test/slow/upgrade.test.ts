// The stores that each release really wrote, upgraded in this process. upgrade-stack.test.ts has the deployment.
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { Invocation } from "../../core/local/host.ts";
import { expandStore, finishUpgrade, sweepUpgrade } from "../../core/migrations/upgrade.ts";
import { applySettings } from "../../core/pipeline/apply-settings.ts";
import { HOUR } from "../../core/time/clock.ts";
import { startHost, type TestHost } from "../harness/host.ts";
import { mortal } from "./faults/mortal.ts";
import { differences, masked, pictureOf } from "./faults/picture.ts";
import { answersOf, PREDICTIONS, QUOTES, TOKEN_NAME, TRIP_PREDICTORS } from "./upgrade/answers.ts";
import { type Fixture, RELEASES, readFixture } from "./upgrade/fixture.ts";
import { restoreFolder } from "./upgrade/folder.ts";
import { answersApartFrom, expectAnswers, storedAnswers } from "./upgrade/upgraded.ts";

const PATHS = { forecast: "/predictions/all", demand: "/demand", fare: QUOTES };
const RETIRED = { fce2db4: ["forecast", "demand"], "15c3dd1": [] };
const TRIPS_ZONE = { fce2db4: "America/New_York", "15c3dd1": "America/Chicago" };

const jsonOf = (key: string, bytes: Uint8Array) =>
  JSON.parse(String(key.endsWith(".gz") ? gunzipSync(bytes) : Buffer.from(bytes)));

/** The tables, the rows of the objects that are new or changed, and the keys of the others. */
async function stateOf({ host }: TestHost, { store }: Fixture) {
  const { stores } = host.services;
  const released = new Map(store.objects.map(({ key, body }) => [key, body]));
  const [kept, changed] = [[], []];
  for (const object of await stores.lake.list("")) {
    const body = released.get(object.key);
    if (body && (await stores.lake.get(object.key))!.equals(body)) kept.push(object.key);
    else changed.push(object);
  }
  async function items(table: string) {
    const stored = Object.values(host.state[table]).flatMap(Object.values);
    // Pages that a dead writer left, which their pointer lists for the next publication to remove.
    const left = stored.flatMap(({ stale }) => stale ?? []);
    return stored.flatMap(({ stale: _, ...item }) => (left.includes(item.pk) ? [] : item));
  }
  const lake = { ...stores.lake, list: async () => changed };
  return { ...(await pictureOf({ stores: { ...stores, lake }, items, api: async () => {} }, [])), kept };
}

describe.each(RELEASES)("a store that %s wrote", (release) => {
  const retired: string[] = RETIRED[release];
  let fixture: Fixture;
  let folder: string;
  let home: TestHost;
  let upgraded;
  const ask = (...paths: string[]) => answersOf(home, fixture.store.tokens[TOKEN_NAME]!, paths);
  const get = async (path: string) => (await ask(path))[path];
  const modelOf = async (predictor: string) => (await get(`/models?predictor=${predictor}`)).models[0];

  /** With the default gate: the release's wide one was only to give it versions to go back to. */
  const open = () => startHost({ ...fixture.settings, gate: undefined }, { from: folder, runsByItself: false });

  async function fileOf(dataset: string, name: string, text: string): Promise<string> {
    const given = join(home.home, `dataset=${dataset}`);
    await mkdir(given, { recursive: true });
    await writeFile(join(given, name), text);
    return join(given, name);
  }

  beforeAll(async () => {
    fixture = await readFixture(release);
    folder = await mkdtemp(join(tmpdir(), "release-"));
    await restoreFolder(folder, fixture.store);
    home = await open();
  });
  afterAll(async () => {
    await rm(folder, { recursive: true, force: true });
    await home?.stop();
  });

  it("is only added to while the release's own functions still serve", async () => {
    const before = structuredClone(home.host.state);
    await expandStore(home.host.services);
    // A file of fce2db4 has finer `covers` now, and its Parquet objects are written again.
    const plain = (state) =>
      JSON.parse(JSON.stringify(state, (name, value) => (name === "covers" ? undefined : value)));
    for (const table of ["catalog", "online", "predictions"]) {
      const { lease: _leases, snapshots: _cacheMark, ...partitions } = before[table];
      expect(home.host.state[table], table).toMatchObject(plain(partitions));
    }
    for (const { bucket, key, body } of fixture.store.objects) {
      const now = await home.host.services.stores[bucket].get(key);
      expect(now, key).toBeDefined();
      if (!key.includes("/models/") || now.equals(body)) continue;
      // No release looks at a version record's format, as they do at a bundle's.
      const anyFormat = key.endsWith("/version.json") && { format: expect.any(Number) };
      expect(jsonOf(key, now), key).toMatchObject({ ...jsonOf(key, body), ...anyFormat });
    }
  });

  it("gives the same answers to the same token as soon as the functions change", async () => {
    const notices = fixture.answers.stored["/models"].models.map(({ predictor, notice }) => [predictor, notice]);
    expect(notices.sort()).toEqual(["demand", "fare", "forecast", "profile", "speed"].map((name) => [name, null]));
    await expectAnswers(home, fixture, storedAnswers(fixture));
  });

  it("gives them still once the old forms are gone, in the same time zones", async () => {
    await finishUpgrade(home.host.services);
    upgraded = await stateOf(home, fixture);
    await expectAnswers(home, fixture, storedAnswers(fixture));
    const zones = (await get("/datasets")).datasets.map(({ dataset, time_zone }) => [dataset, time_zone]);
    expect(Object.fromEntries(zones)).toMatchObject({
      sample: TRIPS_ZONE[release],
      "sample-roads": "America/Los_Angeles",
    });
  });

  it("ends the same after a death at each kind of write, and answers after each one", async () => {
    await using dying = await open();
    // The jobs that the upgrade asks for are left undone.
    dying.host.options.around = async () => {};
    let deaths = 0;
    for (const step of [expandStore, finishUpgrade]) {
      const survived = new Set<string>();
      const isNew = (write: string): boolean => {
        const kind = masked(write).replace(/\d+/g, "");
        return !survived.has(kind) && Boolean(survived.add(kind));
      };
      for (let dead = true; dead; deaths += Number(dead)) {
        const { services, isDead, bury } = mortal(dying.host.services, isNew);
        await step(services).catch((error: unknown) => expect(isDead(), String(error)).toBe(true));
        dead = isDead();
        await bury();
        if (step === finishUpgrade) await answersOf(dying, fixture.store.tokens[TOKEN_NAME]!, PREDICTIONS);
      }
    }
    expect(deaths).toBeGreaterThan(20);
    expect(differences({ store: await stateOf(dying, fixture) }, { store: upgraded })).toEqual([]);
    await expectAnswers(dying, fixture, storedAnswers(fixture));
  });

  it("keeps a retired version's record and files, and lets nobody serve it again", async () => {
    const { models } = await get("/models");
    const marked = models.filter(({ versions }) => versions.some((each) => each.retired));
    expect(marked.map(({ predictor }) => predictor).sort()).toEqual(retired.toSorted());
    for (const { predictor, version, versions } of marked) {
      expect(versions.filter((each) => !each.retired)).toEqual([]);
      expect((await home.streetcast("models", "show", predictor)).stdout).toContain("It is retired: the method");
      expect((await home.streetcast("models", "list", predictor)).stdout).toMatch(new RegExp(`${version}.* retired `));
      for (const args of [
        ["rollback", predictor],
        ["promote", predictor, version, "--force"],
      ])
        expect(await home.streetcast("models", ...args)).toMatchObject({
          code: 2,
          stderr: expect.stringContaining("is retired, and cannot serve again"),
        });
      const prefix = `sample/models/${predictor}/${version}/`;
      const graphs = fixture.store.objects.filter(({ key }) => key.startsWith(prefix) && key.endsWith(".onnx"));
      expect(graphs).not.toEqual([]);
      for (const { key, body } of graphs)
        expect((await home.host.services.stores.lake.get(key))!.equals(body)).toBe(true);
    }
  });

  it("answers after every step of the work that follows, reads no file, and trains only what was retired", async () => {
    const invoked: Invocation[] = [];
    home.host.options.around = async (invocation) => {
      invoked.push(invocation);
      const result = await invocation.run();
      await ask(...PREDICTIONS);
      return result;
    };
    await applySettings(home.host.services);
    await home.host.invoke("schedule");
    await home.settle();
    await sweepUpgrade(home.host.services, Date.now() + HOUR);
    await home.settle();
    Object.assign(home.host.options, { around: undefined, runsByItself: true });

    const inputsOf = (wanted: string) => invoked.filter(({ name }) => name === wanted).map(({ input }) => input);
    expect(inputsOf("ingest")).toEqual([]);
    const trained = inputsOf("plan").map(({ predictor }) => predictor);
    expect(trained.sort()).toEqual(retired.toSorted());
    await expectAnswers(home, fixture, answersApartFrom(storedAnswers(fixture), retired));
    for (const predictor of retired) {
      const { version, versions, notice } = await modelOf(predictor);
      expect({ notice, newest: versions[0].version, retired: versions[0].retired }).toEqual({
        notice: null,
        newest: version,
      });
      expect(await get(PATHS[predictor])).toMatchObject({ model_version: version });
    }
  });

  it("predicts as the release did from new readings, and from the models that it is rolled back to", async () => {
    const { stored, rolledBack } = fixture.answers;
    const keys = fixture.store.objects.map(({ key }) => key);
    await home.json("replay", await fileOf("sample-roads", "later.csv", fixture.later.readings), "--speed", "max");
    for (const predictor of TRIP_PREDICTORS.filter((name) => !retired.includes(name))) {
      const versions = [stored, rolledBack].map((answers) => answers[PATHS[predictor]].model_version);
      expect(versions[0]).not.toBe(versions[1]);
      for (const version of versions)
        expect(keys).toContainEqual(expect.stringMatching(`/models/${predictor}/${version}/.*onnx$`));
      await home.json("models", "rollback", predictor);
    }
    await home.settle();
    await expectAnswers(home, fixture, answersApartFrom(rolledBack, retired));
  });

  it("goes on learning from a new file, beside the old ones", async () => {
    const known = (await get("/models")).models;
    await home.json("drop", await fileOf("sample", "july-1.csv", fixture.later.trips), "--wait");
    for (const predictor of TRIP_PREDICTORS) {
      const { version, data, gate, notice } = await home.json("models", "show", predictor, "dev");
      const champion = known.find((each) => each.predictor === predictor);
      expect(champion.aliases.dev).not.toBe(version);
      expect({ ...data, notice }).toMatchObject({ files: 6, time_zone: TRIPS_ZONE[release], notice: null });
      expect(gate.checks.find(({ check }) => check === "champion").detail).toContain(champion.version);
      for (const { check, detail } of gate.checks.filter(({ passed }) => !passed)) {
        // On six zones' days, chance may leave a forecast outside the gate's margin, though not by half.
        expect([predictor, check], detail).toEqual(["forecast", "champion"]);
        const [ours, theirs] = /([\d.]+) against ([\d.]+)/.exec(detail)!.slice(1);
        expect(ours / theirs, detail).toBeLessThan(1.5);
      }
    }
    await home.json("models", "promote", "demand");
    expect(await get("/demand/74")).toMatchObject({ model_version: (await modelOf("demand")).aliases.dev });
    expect((await get("/demand/74")).data_through > fixture.answers.stored["/demand/74"].data_through).toBe(true);
    await expect(ask(...PREDICTIONS)).resolves.toBeDefined();
    expect(Object.values((await home.json("status")).failed).filter(Boolean)).toEqual([]);
  });
});
