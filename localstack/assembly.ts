import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached, digest, forgetUnused } from "../layers/cache.ts";
import { LAYER_NAMES } from "../layers/native.ts";
import type { Account } from "../lib/account.ts";
import type { Plan } from "../lib/plan.ts";
import { findPython } from "./python.ts";
import { fingerprintOf } from "./settings.ts";

export interface StackTemplate {
  name: string;
  tags: Record<string, string>;
  template: { Resources: Record<string, { Type: string; Properties: { Phase?: string } }> };
}

/** What the CDK made of a plan: the stacks in the order to deploy them, and their code as zips named by their keys. */
export interface Assembly {
  stacks: StackTemplate[];
  zips: Record<string, string>;
}

async function synthesise(plan: Plan, { id, connection }: Account, folder: string): Promise<void> {
  const [{ App }, { addStacks }, python] = await Promise.all([
    import("aws-cdk-lib"),
    import("../lib/stacks.ts"),
    findPython(),
  ]);
  // A template may hold the weather's key.
  chmodSync(folder, 0o700);
  const outdir = join(folder, "cdk.out");
  const app = new App({ outdir, stackTraces: false, treeMetadata: false, analyticsReporting: false });
  const { data, service } = addStacks(app, plan, { account: id, region: connection.region });
  const assembly = app.synth();
  const stacks = [data, service].map(({ artifactId }): StackTemplate => {
    const { stackName, tags, template } = assembly.getStackArtifact(artifactId);
    return { name: stackName, tags, template };
  });
  writeFileSync(join(folder, "stacks.json"), JSON.stringify(stacks));
  for (const asset of readdirSync(outdir).filter((name) => name.startsWith("asset."))) {
    const [cwd, zip] = [join(outdir, asset), join(folder, `${asset.slice("asset.".length)}.zip`)];
    execFileSync(python.command, ["-I", "-m", "zipfile", "--create", zip, ...readdirSync(cwd)], { cwd });
  }
  rmSync(outdir, { recursive: true });
}

/** Kept for as long as the code and the settings that shape the stacks stay the same, for all homes. */
export async function assemblyOf(plan: Plan, account: Account): Promise<Assembly> {
  const layers = LAYER_NAMES.map((layer) => plan.target.layerFolder(layer));
  const key = digest(await fingerprintOf(plan.settings), account.id, readFileSync(import.meta.filename), ...layers);
  forgetUnused("assembly-");
  const folder = await cached(`assembly-${key}`, (empty) => synthesise(plan, account, empty));
  utimesSync(folder, new Date(), new Date());
  const zips = readdirSync(folder).filter((name) => name.endsWith(".zip"));
  return {
    stacks: JSON.parse(readFileSync(join(folder, "stacks.json"), "utf8")),
    zips: Object.fromEntries(zips.map((name) => [name, join(folder, name)])),
  };
}
