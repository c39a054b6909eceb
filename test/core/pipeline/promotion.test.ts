// Every way in which prod moves, as a client sees it after each write. Two days of counts need no fit.
import { mkdtempDisposableSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { createRouter } from "../../../core/api/router.ts";
import { allRoutes } from "../../../core/api/routes/index.ts";
import { parseSettings } from "../../../core/config/settings.ts";
import { Host } from "../../../core/local/host.ts";
import { ingest } from "../../../core/pipeline/ingest.ts";
import { runJob } from "../../../core/pipeline/jobs.ts";
import { planTraining } from "../../../core/pipeline/plan.ts";
import { registerAndGate } from "../../../core/pipeline/promote.ts";
import { publishStep } from "../../../core/pipeline/publish-step.ts";
import { finishRun, readRun, requestTraining, settleRun } from "../../../core/pipeline/runs.ts";
import { readAliases } from "../../../core/registry/aliases.ts";
import { promote, rollBack } from "../../../core/registry/by-hand.ts";
import { formatTime, HOUR } from "../../../core/time/clock.ts";

const ID = { dataset: "town", predictor: "demand" };
const BY_HAND = { by: "a person", why: "To see." };
const scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-test-"));
afterAll(() => scratch.remove());

function watchedStack(state?) {
  const host = new Host(scratch.path, { settings: parseSettings({ predictors: ["demand"] }) }, state);
  const { services } = host;
  const { stores } = services;
  const answer = createRouter(allRoutes(services.settings), services);
  const get = async (path: string) => {
    const headers = { authorization: `Bearer ${host.state.tokens.default}` };
    return (await answer({ method: "GET", segments: [path], query: { dataset: ID.dataset }, headers })).body;
  };
  const watched = {
    services,
    state: host.state,
    writesToLive: Infinity,
    /** Each pair of the version that was named and the one that answered, in the order seen. */
    seen: [],
    async look() {
      const pair = [(await get("models")).models[0]?.version ?? null, (await get("demand")).model_version ?? null];
      if (String(pair) !== String(watched.seen.at(-1))) watched.seen.push(pair);
    },
    publish: () => runJob({ job: "publish", ...ID }, services),
  };
  for (const table of [stores.catalog, stores.predictions]) {
    for (const method of ["put", "putMany", "change", "remove"]) {
      const write = table[method];
      table[method] = async (...given) => {
        const result = await write(...given);
        if (given[0].pk === "lease") return result;
        await watched.look();
        if (--watched.writesToLive === 0) throw new Error("died");
        return result;
      };
    }
  }
  return watched;
}

const stack = watchedStack();
const { services } = stack;
const { stores } = services;
const version = (count: number) => expect.stringMatching(`-${count}$`);

async function train(): Promise<void> {
  await requestTraining(stores, ID.dataset, [ID.predictor], { force: true });
  const step = { ...ID, run: (await readRun(stores.catalog, ID.dataset)).run };
  await settleRun(step, services, 0);
  await planTraining(step, services);
  await publishStep({ ...step, first: true }, services);
  await registerAndGate(step, services);
  await publishStep(step, services);
  await finishRun(step, stores);
}

it("answers from the very version that is named, through first answers, the gate, a rollback and a promotion", async () => {
  const rows = Array.from({ length: 48 }, (_, at) => `${formatTime(Date.UTC(2024, 0, 8) + at * HOUR)},dock,${20 + at}`);
  writeFileSync(join(scratch.path, "counts.csv"), ["timestamp,zone_id,demand", ...rows].join("\n"));
  await stores.drop.upload("dataset=town/counts.csv", join(scratch.path, "counts.csv"));
  await ingest(stack.state.queues.ingestQueue.pop().detail.object.key, services);
  await train();
  await train();
  await rollBack(stores, ID, undefined, BY_HAND);
  await stack.publish();
  await promote(stores, ID, "staging", { alias: "prod", ...BY_HAND });
  await stack.publish();
  expect(stack.seen).toEqual([[null, null], ...[1, 2, 3, 2, 3].map((count) => [version(count), version(count)])]);
});

it("makes a move once, and keeps one snapshot, whichever write its publisher dies after", async () => {
  let writes = 0;
  for (let died = true; died; ) {
    const copy = watchedStack(structuredClone(stack.state));
    const { stores } = copy.services;
    const before = (await readAliases(stores.catalog, ID)).moves.at(-1).number;
    await rollBack(stores, ID, undefined, BY_HAND);
    copy.writesToLive = ++writes;
    await copy.publish().catch((error) => expect(error.message).toBe("died"));
    died = copy.writesToLive === 0;
    if (died) await copy.publish();
    expect(copy.seen).toEqual([3, 2].map((count) => [version(count), version(count)]));
    expect((await readAliases(stores.catalog, ID)).moves.at(-1).number).toBe(before + 1);
    expect(Object.keys(copy.state.predictions["demand#town"])).toEqual([version(2)]);
    expect(copy.state.predictions.snapshots.newest.switching).toEqual([]);
  }
  expect(writes).toBeGreaterThan(10);
});

it("leaves prod where it is if the version cannot be loaded by then", async () => {
  const { prod, earlier } = await readAliases(stores.catalog, ID);
  const copy = watchedStack(structuredClone(stack.state));
  await rollBack(copy.services.stores, ID, undefined, BY_HAND);
  const folder = `town/models/demand/${earlier[0]}/`;
  await stores.lake.remove((await stores.lake.list(folder)).map(({ key }) => key));
  await copy.publish();
  expect(copy.seen).toEqual([[prod, prod]]);
  expect((await readAliases(copy.services.stores.catalog, ID)).waiting).toBeUndefined();
});
