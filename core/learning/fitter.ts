import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { type Examples, matrixFor, sampleEvenly } from "./examples.ts";
import type { Candidate } from "./model.ts";
import { type PythonProcess, startPython } from "./python-process.ts";
import { openGraph } from "./runtime.ts";

export interface Fitted {
  onnx: Uint8Array;
  /** The model in its library's own form, for a candidate that has a `warmStart`. */
  checkpoint: Uint8Array | null;
  features: readonly string[];
  /** Boosting rounds kept; null for other families. */
  rounds: number | null;
  /** Each feature's share, in the order of `features`. */
  importances: number[];
  /** The largest gap between the export, run here, and the trainer's own predictions; relative where they exceed 1. */
  exportError: number;
}

export interface FitOptions {
  /** Examples to stop early on, and to check the export on. */
  validation?: Examples;
  /** Boosting rounds, in place of the candidate's own. */
  rounds?: number | null;
  /** To go on from. With no examples, it is exported as it is. */
  checkpoint?: Uint8Array;
}

/** Fits as many models at once as it has workers. No model depends on how many those are. */
export interface Fitter extends AsyncDisposable {
  workers: number;
  fit(candidate: Candidate, examples: Examples, options?: FitOptions): Promise<Fitted>;
}

/** For a training that only calibrates the baseline, which a function can do, having no Python. */
export const NO_FITTER: Fitter = {
  workers: 1,
  fit: () => Promise.reject(new Error("A baseline fits no model.")),
  async [Symbol.asyncDispose]() {},
};

/** The library refused these examples, as CatBoost does when every target is the same. */
export class UnfitError extends Error {
  override name = "UnfitError";
}

type Reply = Pick<Fitted, "rounds" | "importances"> & { check: number[]; error?: string };

const CHECKED_EXAMPLES = 2000;

/** The features, then the targets, then the weights, all as float32. */
async function writeExamples(
  path: string,
  examples: Examples,
  features: readonly string[],
  weighted: boolean,
): Promise<{ path: string; rows: number }> {
  const { actual, offset, scale, weight, count } = examples;
  const targets = new Float32Array(actual.map((value, row) => (value - offset[row]!) / scale[row]!));
  const weights = weighted ? new Float32Array(weight) : new Float32Array(count).fill(1);
  await writeFile(
    path,
    [matrixFor(examples, features), targets, weights].map(
      (numbers) => new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength),
    ),
  );
  return { path, rows: count };
}

async function exportErrorOf(onnx: Uint8Array, matrix: Float32Array, expected: number[]): Promise<number> {
  await using graph = await openGraph(onnx);
  const exported = await graph.run(matrix, matrix.length / expected.length);
  const worst = Math.max(...expected.map((own, row) => Math.abs(own - exported[row]!) / Math.max(1, Math.abs(own))));
  return Number.isFinite(worst) ? worst : 1e9;
}

async function fitIn(
  folder: string,
  ask: (spec: object) => Promise<Reply>,
  ...[candidate, all, { validation, rounds = null, checkpoint } = {}]: Parameters<Fitter["fit"]>
): Promise<Fitted> {
  const examples = sampleEvenly(all, candidate.maxExamples);
  const features = candidate.features ?? examples.names;
  const checked = sampleEvenly(validation?.count ? validation : examples, CHECKED_EXAMPLES);
  const stopsEarly = candidate.earlyStopping && validation?.count && !checkpoint;
  const { weighted = true, ...parameters } = { ...candidate.parameters, ...(checkpoint && candidate.warmStart) };
  const write = (name: string, some: Examples): ReturnType<typeof writeExamples> =>
    writeExamples(join(folder, name), some, features, Boolean(weighted));
  const spec = {
    family: candidate.family,
    parameters,
    rounds,
    early_stopping: stopsEarly ? candidate.earlyStopping : null,
    width: features.length,
    train: await write("train", examples),
    validation: stopsEarly ? await write("validation", validation) : null,
    check: await write("check", checked),
    warm_start: checkpoint ? join(folder, "start") : null,
    onnx: join(folder, "model.onnx"),
    checkpoint: candidate.warmStart ? join(folder, "checkpoint") : null,
  };
  if (checkpoint) await writeFile(spec.warm_start!, checkpoint);
  const reply = await ask(spec);
  if (reply.error) throw new UnfitError(`${candidate.name} could not be fitted: ${reply.error}`);
  const onnx = await readFile(spec.onnx);
  return {
    onnx,
    checkpoint: spec.checkpoint ? await readFile(spec.checkpoint) : null,
    features,
    rounds: reply.rounds,
    importances: reply.importances,
    exportError: await exportErrorOf(onnx, matrixFor(checked, features), reply.check),
  };
}

/**
 * `folder` holds the Python package `fit`. Python starts with the first fit, since a baseline needs none; or at once, to
 * import the `expected` families meanwhile.
 */
export async function startFitter(
  python: string,
  folder: string,
  workers = availableParallelism(),
  expected: Candidate["family"][] = [],
): Promise<Fitter> {
  const scratch = await mkdtemp(join(tmpdir(), "streetcast-fit-"));
  let started: Promise<PythonProcess> | undefined;
  if (expected.length > 0) started = Promise.resolve(await startPython(python, folder, workers, expected));
  let fits = 0;
  return {
    workers,
    async fit(...request) {
      const id = fits++;
      const own = join(scratch, String(id));
      await mkdir(own);
      started ??= startPython(python, folder, workers);
      const running = await started;
      try {
        return await fitIn(own, (spec) => running.ask({ ...spec, id }), ...request);
      } finally {
        await rm(own, { recursive: true, force: true });
      }
    },
    async [Symbol.asyncDispose]() {
      await (await started?.catch(() => undefined))?.[Symbol.asyncDispose]();
      await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
