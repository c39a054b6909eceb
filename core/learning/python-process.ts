import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

/** The trainer's Python step. It answers each request when it is done, in any order. */
export interface PythonProcess extends AsyncDisposable {
  ask<Reply>(request: { id: number }): Promise<Reply>;
}

// Every library but XLA keeps to the thread that called it. XLA's sums depend on the size of its pool, so that is fixed.
const ENVIRONMENT = {
  ORT_DISABLE_TELEMETRY: "1",
  OMP_NUM_THREADS: "1",
  OPENBLAS_NUM_THREADS: "1",
  JAX_PLATFORMS: "cpu",
  XLA_FLAGS: "--xla_cpu_multi_thread_eigen=false",
  PJRT_NPROC: "2",
};

/** `folder` holds the Python package `fit`. */
export async function startPython(
  python: string,
  folder: string,
  workers: number,
  families: string[] = [],
): Promise<PythonProcess> {
  const env = { ...process.env, ...ENVIRONMENT };
  const child = spawn(python, ["-B", "-m", "fit", String(workers), ...families], { cwd: folder, env });
  await once(child, "spawn");
  let complaints = "";
  child.stderr.on("data", (text: Buffer) => {
    complaints = (complaints + text).slice(-2000);
  });
  child.stdin.on("error", (error) => {
    complaints += error.message;
  });
  const waiting = new Map<number, PromiseWithResolvers<unknown>>();
  createInterface({ input: child.stdout }).on("line", (line) => {
    // A process that is killed may leave half a line.
    if (!line.endsWith("}")) return;
    const reply = JSON.parse(line);
    waiting.get(reply.id)?.resolve(reply);
    waiting.delete(reply.id);
  });
  let ending: Error | undefined;
  const closed = once(child, "close").then(([code, signal]) => {
    ending = new Error(`Python ended (${signal ?? code}) in the middle of a fit. ${complaints}`.trim());
    for (const { reject } of waiting.values()) reject(ending);
  });

  return {
    async ask<Reply>(request: { id: number }) {
      if (ending) throw ending;
      const reply = Promise.withResolvers();
      waiting.set(request.id, reply);
      child.stdin.write(`${JSON.stringify(request)}\n`);
      return (await reply.promise) as Reply;
    },
    async [Symbol.asyncDispose]() {
      child.kill();
      await closed;
    },
  };
}
