import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempDisposableSync, readdirSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";

export interface Use {
  memoryMb: number;
  diskMb: number;
  seconds: number;
}

/** Of the files under a folder, which may come and go meanwhile. */
export function bytesIn(folder: string): number {
  try {
    const files = readdirSync(folder, { withFileTypes: true, recursive: true }).filter((entry) => entry.isFile());
    return files.reduce(
      (sum, file) => sum + (statSync(join(file.parentPath, file.name), { throwIfNoEntry: false })?.size ?? 0),
      0,
    );
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return 0;
    throw error;
  }
}

/** A process and those that it started, with their resident memory. */
function familyOf(pid: number): { pids: number[]; memoryMb: number } {
  const lines = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss="], { encoding: "utf8" }).trim().split("\n");
  const all = lines.map((line) => line.trim().split(/\s+/).map(Number) as [number, number, number]);
  const pids = [pid];
  for (const parent of pids) pids.push(...all.flatMap(([own, ppid]) => (ppid === parent ? own : [])));
  return { pids, memoryMb: all.reduce((sum, [own, , kb]) => sum + (pids.includes(own) ? kb / 1024 : 0), 0) };
}

/** Runs a script with a scratch folder of its own, and ends it, as Lambda or Fargate would, if it passes a limit. */
export async function runWithin(limits: Use, args: string[]): Promise<{ output: string; use: Use }> {
  using scratch = mkdtempDisposableSync(join(tmpdir(), "streetcast-limited-"));
  const child = spawn(process.execPath, args, {
    env: { ...process.env, TMPDIR: scratch.path },
    stdio: ["ignore", "pipe", "inherit"],
  });
  const started = performance.now();
  const use = { memoryMb: 0, diskMb: 0, seconds: 0 };
  const passed = (): (keyof Use)[] => (Object.keys(use) as (keyof Use)[]).filter((name) => use[name] > limits[name]);
  using _watching = setInterval(() => {
    const { pids, memoryMb } = familyOf(child.pid!);
    use.memoryMb = Math.max(use.memoryMb, memoryMb);
    use.diskMb = Math.max(use.diskMb, bytesIn(scratch.path) / 2 ** 20);
    use.seconds = (performance.now() - started) / 1000;
    if (passed().length > 0 && child.exitCode === null && !child.killed) {
      for (const pid of pids.slice(1)) process.kill(pid, "SIGKILL");
      child.kill("SIGKILL");
    }
  }, 500);
  const [[code], output] = await Promise.all([once(child, "exit"), text(child.stdout)]);
  const [limit] = passed();
  if (limit)
    throw new Error(`${args.at(-1)} passed its limit: ${Math.round(use[limit])} ${limit}, of ${limits[limit]}.`);
  if (code !== 0) throw new Error(`${args.at(-1)} ended with status ${code}.`);
  return { output, use: { ...use, seconds: (performance.now() - started) / 1000 } };
}
