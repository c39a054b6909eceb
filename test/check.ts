// `npm test`: lint, types, then the unit and end-to-end tests. Arguments go to Vitest, and skip the rest.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { pythonWith, trainerPython } from "../localstack/python.ts";
import { OPENMP, setUpOrExit } from "../localstack/system-packages.ts";
import { CHROMIUM } from "./e2e/browser.ts";

const filters = process.argv.slice(2);

function passes(label: string, command: string, ...args: string[]): boolean {
  console.log(`\n== ${label}`);
  return spawnSync(command, args, { cwd: join(import.meta.dirname, ".."), stdio: "inherit" }).status === 0;
}

async function sourcePasses(): Promise<boolean> {
  const [python, fitPython] = await Promise.all([
    pythonWith(join(import.meta.dirname, "requirements.txt")),
    trainerPython(),
  ]);
  return [
    passes("Biome", "biome", "check", "--error-on-warnings"),
    passes("ruff check", python, "-m", "ruff", "check"),
    passes("ruff format", python, "-m", "ruff", "format", "--check"),
    passes("TypeScript", "tsc"),
    passes("TypeScript in the browser", "tsc", "--project", "web"),
    passes("mypy", python, "-m", "mypy", "--python-executable", fitPython),
  ].every(Boolean);
}

// A chosen few may need no browser. One that does asks for it itself.
await setUpOrExit(OPENMP, ...(filters.length > 0 ? [] : [CHROMIUM]));
const source = filters.length > 0 || (await sourcePasses());
const tests = passes("Tests", "vitest", "run", "--project", "unit", "--project", "e2e", ...filters);
if (!source) console.error("Lint or type checks failed: see above.");
process.exitCode = source && tests ? 0 : 1;
