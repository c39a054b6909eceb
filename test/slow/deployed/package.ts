import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { SAMPLE_ZONES } from "../../../core/sample/city.ts";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import manifest from "../../../package.json" with { type: "json" };
import { blocksOf } from "../../docs/pages.ts";
import { run } from "../../e2e/stack.ts";
import { BIN, CHECKOUT, empty, env, json, project, root, shell, streetcast, succeeds } from "./installed.ts";

export function checkPackage() {
  it("forecasts from files with no stack, as a command and as a library", async () => {
    const size = { tripDays: 42, tripsPerDay: 300, readingDays: 1, profileFiles: 0 };
    const { zones, trips } = await writeSampleFiles(join(root, "files"), size);
    const { notice, predictions } = await json("predict", "forecast", zones, ...trips);
    expect(notice).toBeNull();
    expect(predictions).toHaveLength(7 * SAMPLE_ZONES.length);
    expect(readdirSync(empty)).toEqual([]);

    const script = `import { predict } from "streetcast/local";
      console.log(JSON.stringify((await predict("forecast", process.argv.slice(2))).predictions));`;
    writeFileSync(join(project, "predict.js"), script);
    // These two come from the wall clock.
    const ofAnyTime = { forecast_generated: expect.any(String), model_version: expect.any(String) };
    expect(JSON.parse(await succeeds(project, "node", ["predict.js", zones, ...trips]))).toEqual(
      predictions.map((row) => ({ ...row, ...ofAnyTime })),
    );
  });

  it("shows all five predictors in an empty folder, each with a fitted model, and a curl line that works", async () => {
    expect(await streetcast("--version")).toBe(`${manifest.version}\n`);
    const shown = await streetcast("demo");
    expect(shown).toContain("generated sample data");
    for (const command of ["forecast", "speeds", "quote", "demand", "batches"])
      expect(shown).toMatch(new RegExp(`^\\$ .* ${command} `, "m"));
    const { models, dashboard_url } = JSON.parse(await streetcast("status", "--json"));
    expect(models.map(({ predictor, notice }) => [predictor, notice])).toEqual(
      ["demand", "fare", "forecast", "profile", "speed"].map((name) => [name, null]),
    );
    expect(JSON.parse(await shell(/curl .*/.exec(shown)[0])).totals).toHaveLength(1);
    expect(await (await fetch(dashboard_url)).text()).toContain("<title>Streetcast</title>");
    expect(readdirSync(empty)).toEqual([".streetcast"]);
  });

  it.each(["docs/api.md", "docs/commands.md", "docs/models.md"])("runs the examples in %s", async (page) => {
    expect(await shell(blocksOf(page, "sh").join("\n"))).not.toBe("");
  });

  it("exports a typed construct, as docs/deploying.md uses it, and the client", async () => {
    const [example] = blocksOf("docs/deploying.md", "ts");
    const misuse = `// @ts-expect-error\nexport const wrong = () => new Streetcast(stack, "Wrong", { predictors: ["weather"] });`;
    writeFileSync(
      join(project, "app.ts"),
      `${example}\n${misuse}\nexport * as client from "streetcast/client";\nexport type * as local from "streetcast/local";\n`,
    );
    const options = ["--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", "app.ts"];
    await succeeds(project, process.execPath, [join(CHECKOUT, "node_modules/.bin/tsc"), ...options]);
    await succeeds(project, "node", ["app.js"], { CDK_OUTDIR: "cdk.out" });
    const template = readdirSync(join(project, "cdk.out")).find((name) => name.endsWith(".template.json"));
    expect(readFileSync(join(project, "cdk.out", template), "utf8")).toContain("AWS::StepFunctions::StateMachine");
  });
}

export function checkStages() {
  it("deploys stages side by side, and destroys the data of dev alone", async () => {
    const { endpoint_url } = JSON.parse(await streetcast("up", "--json"));
    const account = {
      AWS_ENDPOINT_URL: endpoint_url,
      AWS_REGION: "us-east-1",
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_CONFIG_FILE: "/dev/null",
      AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
      AWS_EC2_METADATA_DISABLED: "true",
    };
    const inStage = (stage, ...args) => succeeds(empty, BIN, [...args, "--stage", stage], account);
    const tokens = {};
    for (const stage of ["dev", "prod"]) {
      const { api_url } = JSON.parse(await inStage(stage, "deploy", "--json"));
      expect((await fetch(`${api_url}/health`)).status).toBe(200);
      tokens[stage] = await inStage(stage, "token");
    }
    for (const stage of ["dev", "prod"]) {
      await inStage(stage, "destroy", "--yes");
      expect(await run(BIN, ["token", "--stage", stage], { ...env, ...account }, empty)).toMatchObject({ code: 2 });
      await inStage(stage, "deploy");
    }
    expect(await inStage("dev", "token")).not.toBe(tokens.dev);
    expect(await inStage("prod", "token")).toBe(tokens.prod);
  });
}
