import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { run } from "../../e2e/stack.ts";
import { BIN, CHECKOUT, empty, env, json, project } from "./installed.ts";
import type { Rig } from "./rig.ts";

const source = readFileSync(join(CHECKOUT, "examples/dropoffs/index.ts"), "utf8").replace(
  "../../core/series/index.ts",
  "streetcast/series",
);
const example = join(project, "dropoffs.mts");
const configure = (settings: object) => writeFileSync(join(empty, "streetcast.config.json"), JSON.stringify(settings));

/** The changes that `up` answers with a deployment. */
export function checkRedeploys(rig: Rig) {
  afterAll(() => configure({}));
  const expectDeployment = async () =>
    expect(await run(BIN, ["up"], env, empty)).toMatchObject({ code: 0, stderr: "Deploying the stacks\n" });
  const title = async () => (await rig.session.api("/series")).predictors[0].title;

  it("deploys a declared predictor, and again when its file changes", async () => {
    await rig.reset();
    configure({ modules: [example] });
    for (const written of ["Drop-offs", "Arrivals"]) {
      writeFileSync(example, source.replace('"Drop-offs"', JSON.stringify(written)));
      await expectDeployment();
      expect(await title()).toBe(written);
    }
  });

  it("deploys a setting that shapes the stacks", async () => {
    writeFileSync(example, source.replace('"Drop-offs"', '"Arrivals"'));
    configure({ modules: [example], streaming: { enabled: false } });
    await expectDeployment();
    expect((await json("status")).streams.traffic_events).toBeNull();
  });
}
