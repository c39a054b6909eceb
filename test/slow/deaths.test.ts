// Each case plays the same story, under the default settings, and must leave what the undisturbed story left.
import { beforeAll, expect, it } from "vitest";
import { ask } from "../../core/local/ask.ts";
import { FUNCTIONS } from "../../core/local/functions.ts";
import type { Host, Invocation } from "../../core/local/host.ts";
import { chunksOf } from "../../core/stores/batches.ts";
import { startHost } from "../harness/host.ts";
import { mortal } from "./faults/mortal.ts";
import { differences } from "./faults/picture.ts";
import { expectEachRowOnce, storyIn } from "./faults/story.ts";
import { AMPLE, storyData } from "./faults/story-data.ts";

const PREDICTORS = ["demand", "fare", "forecast", "profile", "speed"];
const CORRECTION = 1;
const data = await storyData(AMPLE);
let undisturbed;

/** `deliver` stands around every unit of work, and is told which step of the story it belongs to. */
async function play(deliver: (invocation: Invocation, host: Host, step: number) => Promise<unknown>) {
  const lateJobs = [];
  let step = 0;
  const around = async (invocation: Invocation) => {
    host.services.models.forgetAliases();
    // The correction's jobs come after its training, so that the workflow's own steps have the panel to build.
    const isLate = invocation.name === "jobs" && step === CORRECTION && Object.values(host.state.runs).some(Boolean);
    return isLate ? lateJobs.push(invocation.input) : deliver(invocation, host, step);
  };
  await using stack = await startHost({}, { around, runsByItself: false, atOnce: 1 });
  const { host } = stack;
  async function quiet() {
    await host.settle();
    for (const job of lateJobs.splice(0)) await host.services.stores.jobs.send(job);
    step++;
    await host.settle();
  }
  const scene = {
    stores: host.services.stores,
    api: (path, body) => ask(host, path, body),
    items: async (table) => Object.values(host.state[table]).flatMap(Object.values),
    output: async () => host.state.streams.trafficPredictions ?? [],
    until: (check) => quiet().then(check),
    round: () => host.invoke("schedule"),
    quiet,
  };
  return await storyIn(scene, data, PREDICTORS).play();
}

beforeAll(async () => {
  undisturbed = await play(({ run }) => run());
});

it("holds each of the story's rows once when nothing fails, and serves a fitted model of every predictor", () => {
  expectEachRowOnce(undisturbed, data);
  const { models } = JSON.parse(undisturbed.ended["api /models"][0]);
  expect(models.map(({ predictor, notice }) => [predictor, notice]).sort()).toEqual(
    PREDICTORS.map((name) => [name, null]),
  );
  const [first] = undisturbed.output.records;
  const repeated = { ...undisturbed, output: { records: [...undisturbed.output.records, first] } };
  expect(differences(repeated, undisturbed)).toHaveLength(1);
});

it("is the same when every event and job comes twice at once, and batches come again with other boundaries", async () => {
  const doubled = new Set();
  const left = await play(async ({ name, input, run }, { services }) => {
    if (name === "speed" || name === "trips")
      for (const parts of [7, 4])
        for (const batch of chunksOf(input, Math.ceil(input.length / parts))) await FUNCTIONS[name](batch, services);
    if (!["ingest", "score", "jobs"].includes(name)) return run();
    doubled.add(input.job ?? name);
    return Promise.all([run(), run()]);
  });
  expect([...doubled]).toEqual(
    expect.arrayContaining(["ingest", "score", "prepare", "streamed", "maintenance", "refresh"]),
  );
  expect(differences(left, undisturbed)).toEqual([]);
});

it("is the same when each unit of work dies after each of its writes in turn", async () => {
  const deaths = new Set<string>();
  /** Dies after the first write that its kind of work has not yet died after, so each delivery gets one write further. */
  async function dying({ name, input, run }: Invocation, { services }: Host, step: number) {
    const kind = [name, input?.job, input?.predictor ?? input?.task?.split("/")[3]].filter(Boolean).join(" ");
    for (;;) {
      const writes: string[] = [];
      const life = mortal(services, (write) => {
        // Without what tells one file, version or attempt from the next.
        const place = write.replace(/[\da-f-]{20,}|\d+/g, "");
        writes.push(place);
        // Work dies anew in each step of the story, where it finds other state. A fit finds none, and costs the most.
        const when = name === "fit" ? "" : step;
        const death = `${kind}: ${place} (${writes.filter((each) => each === place).length}) ${when}`;
        if (deaths.has(death)) return false;
        deaths.add(death);
        return true;
      });
      const outcome = run(life.services);
      await outcome.catch(() => {});
      if (!life.isDead()) return outcome;
      await life.bury();
    }
  }
  expect(differences(await play(dying), undisturbed)).toEqual([]);
  expect([...new Set([...deaths].map((death) => death.split(":")[0]))]).toEqual(
    expect.arrayContaining([
      ...["ingest", "score", "speed", "trips", "schedule", "settle", "panel", "finish"],
      ...["jobs streamed", "jobs maintenance", "jobs refresh"],
      ...["plan", "fit", "gate", "publish"].flatMap((step) => PREDICTORS.map((name) => `${step} ${name}`)),
    ]),
  );
});
