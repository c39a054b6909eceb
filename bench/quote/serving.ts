import { spawn } from "node:child_process";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../../test/e2e/stack.ts";

export interface ServerPlan {
  command(port: number): [string, ...string[]];
  env: NodeJS.ProcessEnv;
  folder: string;
  path: string;
  token?: string;
}

export interface Serving extends AsyncDisposable {
  /** From the start of the process to its first answer. */
  startMs: number;
  post(body: string): Promise<string>;
}

/** Posts over the agent's one connection. */
export function poster(url: string, token: string | undefined, agent: Agent): Serving["post"] {
  const { hostname: host, port, pathname: path } = new URL(url);
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  return (body) =>
    new Promise((resolve, reject) => {
      const sent = request({ host, port, path, method: "POST", headers, agent }, (response) => {
        let text = "";
        response.on("data", (chunk: Buffer) => {
          text += chunk;
        });
        response.on("end", () => (response.statusCode === 200 ? resolve(text) : reject(new Error(text))));
      });
      sent.on("error", reject).end(body);
    });
}

/** Starts a server on loopback, and asks it `first` until it answers. Later requests share that connection. */
export async function startServing(plan: ServerPlan, first: string): Promise<Serving> {
  const port = await freePort();
  const [command, ...args] = plan.command(port);
  await using opening = new AsyncDisposableStack();
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  const post = poster(`http://127.0.0.1:${port}${plan.path}`, plan.token, agent);
  const started = performance.now();
  // In a group of its own, since MLflow's server is a child of its command.
  const child = spawn(command, args, {
    cwd: plan.folder,
    env: plan.env,
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
  });
  const running = (): boolean => child.exitCode === null && child.signalCode === null;
  const stop = (): void => void (running() && process.kill(-child.pid!, "SIGKILL"));
  const interrupted = (): never => process.exit(130);
  const exited = once(child, "exit");
  process.on("exit", stop).on("SIGINT", interrupted);
  opening.defer(async () => {
    process.off("exit", stop).off("SIGINT", interrupted);
    agent.destroy();
    stop();
    await exited;
  });
  let said = "";
  child.stderr.on("data", (text: Buffer) => {
    said = (said + text).slice(-4000);
  });

  const notYet = (error: NodeJS.ErrnoException): false => {
    if (error.code !== "ECONNREFUSED") throw error;
    if (!running()) throw new Error(`${command} ended before it answered:\n${said}`);
    return false;
  };
  while (!(await post(first).catch(notYet))) await sleep(5);
  const startMs = performance.now() - started;
  const opened = opening.move();
  return { startMs, post, [Symbol.asyncDispose]: () => opened.disposeAsync() };
}
