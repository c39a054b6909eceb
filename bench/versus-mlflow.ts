// One fare quote over HTTP, and the time from a process's start to its first, beside MLflow serving the same models.
// Both are sent a trip, look its windows up in tables held in memory, make its features, and give a fare and an interval.
// Beside those: MLflow handed the features for the one model, and Streetcast's whole path on the emulator.
import { delimiter, dirname, join } from "node:path";
import { note } from "../cli/terminal/output.ts";
import type { Quotes } from "../core/predictors/fare/quote.ts";
import { INVOCATIONS_PATH } from "../core/predictors/fare/routes.ts";
import { tripFiles } from "./fare/trips.ts";
import { PEER_ENVIRONMENT, peerPython, startPeer } from "./harness/peer.ts";
import { checked, measured, SMALL } from "./harness/report.ts";
import { sideOf, startRepeatedly } from "./quote/asking.ts";
import { bundleServer } from "./quote/bundle.ts";
import { prepareQuotes } from "./quote/prepare.ts";
import type { ServerPlan } from "./quote/serving.ts";
import { startWholePath } from "./quote/whole-path.ts";

const { starts, warmUp, timed, turn } = SMALL
  ? { starts: 1, warmUp: 20, timed: 200, turn: 110 }
  : { starts: 3, warmUp: 3000, timed: 5000, turn: 1000 };
const WHOLE_PATH = SMALL ? { warmUp: 5, timed: 20 } : { warmUp: 200, timed: 800 };

await using files = await tripFiles(SMALL);
const { folder, paths } = files;
note(`Fitting on ${files.label}.`);
const prepared = await prepareQuotes(paths, folder);
const { token, onnx, models, questions } = prepared;
{
  await using saver = await startPeer("mlflow", "mlflow_model.py", folder);
  await saver.ask({ onnx_path: onnx, data: join(folder, models) });
}

const [server, bin] = [await bundleServer(folder), dirname(await peerPython("mlflow"))];
const SERVE = "models serve --env-manager local --host 127.0.0.1".split(" ");
const mlflow = (model: string): ServerPlan => ({
  command: (port) => [join(bin, "mlflow"), ...SERVE, "--model-uri", model, "--port", String(port)],
  // Streetcast's server logs no request either.
  env: { ...PEER_ENVIRONMENT, PATH: bin + delimiter + process.env.PATH, UVICORN_ACCESS_LOG: "false" },
  folder,
  path: "/invocations",
});
const streetcast: ServerPlan = {
  command: (port) => [process.execPath, server, folder, String(port)],
  env: process.env,
  folder,
  path: INVOCATIONS_PATH,
  token,
};

await using running = new AsyncDisposableStack();
async function enter(plan: ServerPlan, bodies: string[]) {
  const { post, startMs } = running.use(await startRepeatedly(plan, bodies[0]!, starts));
  const side = sideOf(post, bodies);
  return { ...side, figures: () => ({ ...side.latency(warmUp), start: startMs }) };
}

const [trips, features] = [questions.map((each) => each.trip), questions.map((each) => each.features)];
const theirs = await enter(mlflow("mlflow-quote"), trips);
const bare = await enter(mlflow("mlflow-bare"), features);
const ours = await enter(streetcast, trips);
// In turns, so that a slow spell of the machine falls on all.
for (let sent = 0; sent < warmUp + timed; sent += turn) for (const side of [theirs, bare, ours]) await side.ask(turn);
await running.disposeAsync();

const FIGURES = [
  { key: "p50", what: "One quote, p50", atLeast: 5 },
  { key: "p99", what: "One quote, p99", atLeast: 5 },
  { key: "start", what: "Start to first quote", atLeast: 20 },
] as const;
for (const { key, what, atLeast } of FIGURES) {
  measured(`${what}: Streetcast, tables in memory`, ours.figures()[key], "ms");
  measured(`${what}: MLflow, the same work`, theirs.figures()[key], "ms");
  measured(`${what}: faster than MLflow`, theirs.figures()[key] / ours.figures()[key], "times", { atLeast });
  measured(`${what}: MLflow, the bare model`, bare.figures()[key], "ms");
}

const quoteIn = (reply: string): Quotes["predictions"][number] => (JSON.parse(reply) as Quotes).predictions[0]!;
const [quotes, theirQuotes] = [ours.replies.map(quoteIn), theirs.replies.map(quoteIn)];
const outputs = bare.replies.map((reply) => Object.values<number[]>(JSON.parse(reply).predictions).flat(2)[0]!);
const count = quotes.length.toLocaleString("en-US");
const COMPARED = ["prediction", "lower", "upper", "route_trips"] as const;
checked(
  `The same ${count} fares and intervals, to the cent`,
  quotes.every((quote, at) => COMPARED.every((field) => quote[field] === theirQuotes[at]![field])),
);
checked(
  `The same ${count} fares from the bare model, to the cent`,
  quotes.every(({ prediction }, at) => Math.abs(prediction - questions[at]!.fareOf(outputs[at]!)) < 0.0051),
);
checked(
  "Every quote looked its windows up",
  quotes.every((quote) => quote.features === "live"),
);

// Last, since the emulator would share the processors with the others.
await using deployed = await startWholePath(prepared, folder);
const whole = sideOf(deployed.post, trips);
await whole.ask(WHOLE_PATH.warmUp + WHOLE_PATH.timed);
for (const [key, ms] of Object.entries(whole.latency(WHOLE_PATH.warmUp)))
  measured(`One quote, ${key}: the whole path, by the emulator's gateway and DynamoDB`, ms, "ms");
checked(
  "The whole path gave the same replies",
  whole.replies.every((reply, at) => reply === ours.replies[at]),
);
