import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { cached, digest } from "../layers/cache.ts";

const run = promisify(execFile);
const CANDIDATES = ["python3", "python3.13", "python3.12", "python3.11", "python3.14", "python"];

export const VENV_ADVICE = "Python cannot make a virtual environment: on Debian or Ubuntu, install python3-venv.";
export const OPENMP_ADVICE =
  "LightGBM needs OpenMP: run `brew install libomp` on a Mac, or `sudo apt install libgomp1`.";

export interface Python {
  command: string;
  version: string;
}

/** The first Python on the PATH that is new enough. */
export async function findPython(): Promise<Python> {
  for (const command of CANDIDATES) {
    const answer = await run(command, ["--version"]).catch(() => undefined);
    const [, version, minor] = /^Python (3\.(\d+)\S*)/.exec(answer?.stdout ?? "") ?? [];
    if (version && Number(minor) >= 11) return { command, version };
  }
  throw new Error("Streetcast needs Python 3.11 or later on the PATH: install it from python.org and try again.");
}

const FIND_OPENMP = `import ctypes.util, glob, sys
sys.exit(not (ctypes.util.find_library("gomp") or ctypes.util.find_library("omp") or glob.glob("/opt/*/opt/libomp")))`;

export async function hasOpenMp(): Promise<boolean> {
  const { command } = await findPython();
  return run(command, ["-c", FIND_OPENMP]).then(
    () => true,
    () => false,
  );
}

function explained(problem: string): (error: { stdout?: string; stderr?: string }) => never {
  return (error) => {
    throw new Error(`${problem}\n${(error.stderr || error.stdout || "").trim().split("\n").slice(-8).join("\n")}`);
  };
}

/** The interpreter of a cached virtual environment that holds these requirements. */
export async function pythonWith(requirementsFile: string): Promise<string> {
  const key = digest(await readFile(requirementsFile), process.platform, process.arch);
  const folder = await cached(`python-${key}`, async (folder) => {
    const { command } = await findPython();
    const label = join(basename(dirname(requirementsFile)), basename(requirementsFile));
    process.stderr.write(`Installing the Python packages of ${label} (once)\n`);
    await run(command, ["-m", "venv", folder]).catch(explained(VENV_ADVICE));
    const install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirementsFile];
    await run(join(folder, "bin", "python"), install, { maxBuffer: 2 ** 26 }).catch(
      explained(`pip could not install ${requirementsFile}. Check the network and try again.`),
    );
  });
  const python = join(folder, "bin", "python");
  if (existsSync(python)) return python;
  // The link dangles: the Python that made this environment has since been removed.
  await rm(folder, { recursive: true, force: true });
  return pythonWith(requirementsFile);
}

export function trainerPython(): Promise<string> {
  return pythonWith(join(import.meta.dirname, "..", "trainer", "requirements.txt"));
}
