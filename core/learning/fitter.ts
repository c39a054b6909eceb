import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { type Examples, matrixFor, pickExamples } from "./examples.ts";
import type { Candidate } from "./model.ts";
import { openGraph } from "./runtime.ts";

export interface Fitted {
  onnx: Uint8Array;
  features: readonly string[];
  /** Boosting rounds kept; null for other families. */
  rounds: number | null;
  /** Each feature's share, in the order of `features`. */
  importances: number[];
  /** The largest gap between the export, run here, and the trainer's own predictions; relative where they exceed 1. */
  exportError: number;
}

export interface FitOptions {
  /** Examples to stop early on. */
  validation?: Examples;
  /** Boosting rounds, in place of the candidate's own. */
  rounds?: number | null;
}

/** One Python process, which fits one model at a time: await each `fit` before the next. */
export interface Fitter extends AsyncDisposable {
  fit(candidate: Candidate, examples: Examples, options?: FitOptions): Promise<Fitted>;
}

/** The library refused these examples, as CatBoost does when every target is the same. */
export class UnfitError extends Error {
  override name = "UnfitError";
}

const CHECKED_EXAMPLES = 2000;

export function sampleEvenly(examples: Examples, most = Infinity): Examples {
  if (examples.count <= most) return examples;
  // Golden-ratio offsets within each stride, since a fixed stride can fall in step with the week or the sensors.
  const stride = examples.count / most;
  return pickExamples(
    examples,
    Array.from({ length: most }, (_, at) => Math.floor((at + ((at * 0.6180339887) % 1)) * stride)),
  );
}

/** The features, then the targets, then the weights, all as float32. */
async function writeExamples(
  path: string,
  examples: Examples,
  features: readonly string[],
): Promise<{ path: string; rows: number }> {
  const targets = Float32Array.from(
    examples.actual,
    (actual, row) => (actual - examples.offset[row]!) / examples.scale[row]!,
  );
  await writeFile(
    path,
    [matrixFor(examples, features), targets, Float32Array.from(examples.weight)].map(
      (numbers) => new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength),
    ),
  );
  return { path, rows: examples.count };
}

/** `folder` holds the Python package `fit`. */
export async function startFitter(python: string, folder: string): Promise<Fitter> {
  const scratch = await mkdtemp(join(tmpdir(), "streetcast-fit-"));
  // One thread each: a model must not depend on the machine's cores, and parts are what run in parallel.
  const env = { ...process.env, ORT_DISABLE_TELEMETRY: "1", OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
  const child = spawn(python, ["-B", "-m", "fit"], { cwd: folder, env });
  await once(child, "spawn");
  const closed = once(child, "close");
  let complaints = "";
  child.stderr.on("data", (text: Buffer) => {
    complaints = (complaints + text).slice(-2000);
  });
  child.stdin.on("error", (error) => {
    complaints += error.message;
  });
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();

  return {
    async fit(candidate, all, { validation, rounds = null } = {}) {
      const examples = sampleEvenly(all, candidate.maxCases);
      const features = candidate.features ?? examples.names;
      const checked = sampleEvenly(validation?.count ? validation : examples, CHECKED_EXAMPLES);
      const stopsEarly = candidate.earlyStopping && validation?.count;
      const spec = {
        family: candidate.family,
        parameters: candidate.parameters,
        rounds,
        early_stopping: stopsEarly ? candidate.earlyStopping : null,
        width: features.length,
        train: await writeExamples(join(scratch, "train"), examples, features),
        validation: stopsEarly ? await writeExamples(join(scratch, "validation"), validation, features) : null,
        check: await writeExamples(join(scratch, "check"), checked, features),
        onnx: join(scratch, "model.onnx"),
      };
      child.stdin.write(`${JSON.stringify(spec)}\n`);
      const line = await replies.next();
      if (line.done) {
        const [code, signal] = await closed;
        throw new Error(`Python ended (${signal ?? code}) while it fitted ${candidate.name}. ${complaints}`.trim());
      }
      const reply: Pick<Fitted, "rounds" | "importances"> & { check: number[]; error?: string } = JSON.parse(
        line.value,
      );
      if (reply.error) throw new UnfitError(`${candidate.name} could not be fitted: ${reply.error}`);
      const onnx = await readFile(spec.onnx);
      await using graph = await openGraph(onnx);
      const exported = await graph.run(matrixFor(checked, features), features.length);
      const gaps = reply.check.map((own, row) => Math.abs(own - exported[row]!) / Math.max(1, Math.abs(own)));
      const worst = Math.max(...gaps);
      return {
        onnx,
        features,
        rounds: reply.rounds,
        importances: reply.importances,
        exportError: Number.isFinite(worst) ? worst : 1e9,
      };
    },
    async [Symbol.asyncDispose]() {
      child.kill();
      await closed;
      await rm(scratch, { recursive: true, force: true });
    },
  };
}
