// What does the speed function add to its models? node bench/speed-batch.ts [--small]
// Fits the models, then takes events from Kinesis payloads to Avro records and DynamoDB items, with the stores in memory.
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { startLocalFitter } from "../cli/fitter.ts";
import { note } from "../cli/terminal/output.ts";
import { parseSettings } from "../core/config/settings.ts";
import { parseReadingEvents } from "../core/intake/events.ts";
import { loadModel } from "../core/learning/bundle.ts";
import { fitsOf } from "../core/learning/estimate.ts";
import { type Examples, matrixFor } from "../core/learning/examples.ts";
import { fitPart, joinParts, partsOf } from "../core/learning/fit-part.ts";
import type { Model, TargetModel } from "../core/learning/model.ts";
import { type Graph, openGraph } from "../core/learning/runtime.ts";
import { historyOfFiles } from "../core/local/files.ts";
import { speed } from "../core/predictors/speed/index.ts";
import { sampledIdsOf } from "../core/predictors/speed/reading-step.ts";
import { seriesOf } from "../core/predictors/speed/series.ts";
import { streamSpeeds } from "../core/predictors/speed/stream.ts";
import type { Services } from "../core/registry/services.ts";
import { writeSampleFiles } from "../core/sample/sample-files.ts";
import { folderLake } from "../core/stores/folder-lake.ts";
import type { Key } from "../core/stores/table.ts";
import { realData } from "./harness/real-data.ts";
import { checked, measured } from "./harness/report.ts";
import { median, millisecondsOf } from "./harness/timing.ts";

const { small } = parseArgs({ options: { small: { type: "boolean" } } }).values;
const [WARM_UP, ROUNDS] = small ? [2, 8] : [20, 100];
// A longer history only gives larger models, which flatter the ratio.
const settings = parseSettings({ speed: { historyDays: small ? 7 : 28 } });
const log = { info() {}, warn: note };
const folder = await mkdtemp(join(tmpdir(), "streetcast-bench-"));
await using cleaning = new AsyncDisposableStack();
cleaning.defer(() => rm(folder, { recursive: true }));

const real = small ? undefined : realData("traffic/metr-la/metr_la_29sensors_speed.csv");
note(`Fitting on ${real ? "METR-LA" : "the generated sample"}.`);
await using history = await historyOfFiles(
  [real ?? (await writeSampleFiles(folder, { tripDays: 1 })).readings],
  settings,
);
await using fitter = await startLocalFitter();
const lake = folderLake(folder);
const task = {
  predictor: speed,
  history,
  validation: (await speed.validation(history))!,
  fitter,
  log,
  lake,
  folder: "",
};
const parts = [];
for (const part of partsOf(await speed.targetModels(history))) parts.push(await fitPart({ ...task, part }));
const bundle = joinParts(parts).final;
await using model = await loadModel(lake, "", bundle, "bench");

const graphs: { targetModel: string; features: readonly string[]; graph: Graph }[] = [];
for (const [targetModel, fitted] of Object.entries(bundle.target_models)) {
  if (!fitted.errorScaleModel) throw new Error(`The baseline won ${targetModel}, so there is no model to time.`);
  for (const { file, features } of fitsOf(fitted)) {
    graphs.push({ targetModel, features, graph: cleaning.use(await openGraph((await lake.get(file))!)) });
  }
}

// The bare runtime is given the very matrices that the function made.
const lastExamples = new Map<string, Examples>();
const watched: Model = {
  ...model,
  predict(targetModel: TargetModel, examples: Examples) {
    lastExamples.set(targetModel.name, examples);
    return model.predict(targetModel, examples);
  },
};
const items = new Map<string, Key>();
let recordsSent = 0;
const services = {
  settings,
  log,
  models: { serving: async () => watched, shadow: async () => undefined },
  stores: {
    online: {
      getMany: async (keys: Key[]) => keys.map(({ pk, sk }) => items.get(pk + sk)),
      putMany: async (given: Key[]) => given.map((item) => items.set(item.pk + item.sk, item)),
    },
    predictions: { putMany: async () => {} },
    stream: () => ({ put: async (records: unknown[]) => (recordsSent += records.length) }),
  },
} as unknown as Services;
const archive = async (): Promise<void> => {};

const events = (
  await Array.fromAsync(seriesOf(history, await sampledIdsOf(history), { from: -Infinity, to: Infinity }))
)
  .flatMap(({ sensorId, timestamp, speedMph }) =>
    Array.from(timestamp, (time, at) => ({ sensor_id: sensorId, timestamp: time, speed: speedMph[at] })),
  )
  .sort((a, b) => a.timestamp - b.timestamp);

async function measure(size: number): Promise<{ whole: number[]; bare: number[] }> {
  const times = { whole: [] as number[], bare: [] as number[] };
  for (let round = -WARM_UP; round < ROUNDS; round++) {
    const payloads = events.splice(0, size).map((event) => Buffer.from(JSON.stringify(event)));
    const whole = await millisecondsOf(() =>
      streamSpeeds(parseReadingEvents(payloads, settings, Date.now()).readings, services, archive),
    );
    const bare = await millisecondsOf(async () => {
      for (const { targetModel, features, graph } of graphs)
        await graph.run(matrixFor(lastExamples.get(targetModel)!, features), features.length);
    });
    if (round < 0) continue;
    times.whole.push(whole);
    times.bare.push(bare);
  }
  return times;
}

const [one, batch] = [await measure(1), await measure(500)];
checked("Every reading gave three records", recordsSent === 3 * 501 * (WARM_UP + ROUNDS));
measured("One event, median", median(one.whole), "ms");
measured("One event, slowest", Math.max(...one.whole), "ms", { under: 100 });
measured("A batch of 500", median(batch.whole), "ms");
measured("ONNX Runtime alone on that batch", median(batch.bare), "ms");
measured("The batch over ONNX Runtime alone", median(batch.whole) / median(batch.bare), "times", { atMost: 2 });
