import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { hasOpenMp, OPENMP_ADVICE } from "./python.ts";

/** Something that neither npm nor pip can supply. */
export interface SystemPackage {
  /** Its name on Debian. */
  apt: string;
  isPresent(): boolean | Promise<boolean>;
  /** What needs it, and what to run to get it. */
  advice: string;
}

export const OPENMP: SystemPackage = { apt: "libgomp1", isPresent: hasOpenMp, advice: OPENMP_ADVICE };

/** The path of the first of these programs that is on the PATH. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

async function absentOf(packages: SystemPackage[]): Promise<SystemPackage[]> {
  const present = await Promise.all(packages.map((each) => each.isPresent()));
  return packages.filter((_, at) => !present[at]);
}

function aptInstall(names: string[]): void {
  process.stderr.write(`Installing ${names.join(" and ")} with apt-get (once)\n`);
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
  for (const args of [["update"], ["install", "--yes", "--no-install-recommends", ...names]])
    spawnSync("apt-get", ["-qq", ...args], { env, stdio: ["ignore", "ignore", "inherit"] });
}

/** Installs what is absent where this user may, which is as root with apt-get. Otherwise throws what to run. */
export async function requireSystemPackages(...packages: SystemPackage[]): Promise<void> {
  let absent = await absentOf(packages);
  if (absent.length > 0 && process.getuid?.() === 0 && findProgram("apt-get")) {
    aptInstall(absent.map(({ apt }) => apt));
    absent = await absentOf(absent);
  }
  if (absent.length > 0) throw new Error(absent.map(({ advice }) => advice).join("\n"));
}

/** The same, as a script's first step: it ends the process with the advice, and no stack trace. */
export async function setUpOrExit(...packages: SystemPackage[]): Promise<void> {
  await requireSystemPackages(...packages).catch((error: Error) => {
    process.stderr.write(`error: ${error.message}\n`);
    process.exit(1);
  });
}
