// The slow tests' own stack, started by the installed package, for what the in-process host cannot show. Its parts run
// in this order, and each can also be run alone.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { run } from "../e2e/stack.ts";
import { checkCost } from "./deployed/cost.ts";
import { checkDelivery } from "./deployed/delivery.ts";
import { checkDoctor } from "./deployed/doctor.ts";
import { BIN, empty, env, install, json, uninstall } from "./deployed/installed.ts";
import { checkPackage, checkStages } from "./deployed/package.ts";
import { type Rig, startRig } from "./deployed/rig.ts";
import { checkTraining } from "./deployed/training.ts";

beforeAll(install);
afterAll(uninstall);

const rig = {} as Rig;
afterAll(() => rig.close?.());

describe("the installed package", checkPackage);
describe("its stack, behind a proxy", () => {
  beforeAll(async () => void Object.assign(rig, await startRig()));
  // First, since it reads the logs, and expects no fault in them.
  describe("cost", () => checkCost(rig));
  describe("training", () => checkTraining(rig));
  describe("delivery", () => checkDelivery(rig));
  describe("doctor", () => checkDoctor(rig));
  it("deploys a setting that shapes the stacks", async () => {
    await rig.reset();
    writeFileSync(join(empty, "streetcast.config.json"), JSON.stringify({ streaming: { enabled: false } }));
    onTestFinished(() => writeFileSync(join(empty, "streetcast.config.json"), "{}"));
    expect(await run(BIN, ["up"], env, empty)).toMatchObject({ code: 0, stderr: "Deploying the stacks\n" });
    expect((await json("status")).streams.traffic_events).toBeNull();
  });
});
describe("stages", checkStages);
