// `npm test`: the unit and end-to-end tests, with lint and types beside them. Arguments go to Vitest, and skip the rest.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pythonWith, trainerPython } from "../localstack/python.ts";
import { OPENMP, setUpOrExit } from "../localstack/system-packages.ts";
import { CHROMIUM } from "./e2e/browser.ts";
import { type Outcome, run } from "./e2e/stack.ts";

const ROOT = join(import.meta.dirname, "..");
const filters = process.argv.slice(2);

async function testsPass(): Promise<boolean> {
  const args = ["run", "--project", "unit", "--project", "e2e", ...filters];
  const [code] = await once(spawn("vitest", args, { cwd: ROOT, stdio: "inherit" }), "exit");
  return code === 0;
}

async function checkSource(python: string, fitPython: string): Promise<Map<string, Outcome>> {
  const checks = {
    Biome: ["biome", "check", "--error-on-warnings"],
    "ruff check": [python, "-m", "ruff", "check"],
    "ruff format": [python, "-m", "ruff", "format", "--check"],
    TypeScript: ["tsc"],
    "TypeScript in the browser": ["tsc", "--project", "web"],
    mypy: [python, "-m", "mypy", "--python-executable", fitPython],
  };
  const outcomes = new Map<string, Outcome>();
  for (const [label, [command, ...args]] of Object.entries(checks))
    outcomes.set(label, await run(command, args, process.env, ROOT));
  return outcomes;
}

// A chosen few may need no browser. One that does asks for it itself.
await setUpOrExit(OPENMP, ...(filters.length > 0 ? [] : [CHROMIUM]));
const pythons =
  filters.length === 0 &&
  (await Promise.all([pythonWith(join(import.meta.dirname, "requirements.txt")), trainerPython()]));
const [tests, source] = await Promise.all([testsPass(), pythons ? checkSource(...pythons) : []]);

// Last, where the tests' output cannot bury it.
for (const [label, { code, stdout, stderr }] of source)
  console.log(code === 0 ? `passed  ${label}` : `FAILED  ${label}\n${stdout}${stderr}`);
process.exitCode = tests && [...source].every(([, { code }]) => code === 0) ? 0 : 1;
