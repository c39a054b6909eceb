// The slow tests' own stack, started by the installed package, for what the in-process host cannot show. Its parts run
// in this order, and each can also be run alone.
import { afterAll, beforeAll, describe } from "vitest";
import { checkCost } from "./deployed/cost.ts";
import { checkDelivery } from "./deployed/delivery.ts";
import { checkDoctor } from "./deployed/doctor.ts";
import { install, uninstall } from "./deployed/installed.ts";
import { checkPackage, checkStages } from "./deployed/package.ts";
import { checkRedeploys } from "./deployed/redeploy.ts";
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
  describe("`up`", () => checkRedeploys(rig));
});
describe("stages", checkStages);
