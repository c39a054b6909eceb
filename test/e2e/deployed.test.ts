// The one stack of `npm test`, for what the in-process host cannot show. Its parts run in this order.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { sessionOn } from "../../cli/session.ts";
import { commandsWith } from "../harness/commands.ts";
import { checkAccess } from "./deployed/access.ts";
import { checkBuckets } from "./deployed/buckets.ts";
import { checkFares } from "./deployed/fares.ts";
import { checkFiles, LYON } from "./deployed/files.ts";
import { checkFirstDrop } from "./deployed/first-drop.ts";
import { checkHome } from "./deployed/home.ts";
import { startStack } from "./stack.ts";

const running = (...predictors: string[]) => ({
  predictors,
  modules: [join(import.meta.dirname, "../../examples/dropoffs/index.ts")],
  datasets: { lyon: LYON },
  speed: { horizonsMinutes: [15] },
  training: { settleSeconds: 1 },
});

const spawning = await startStack(running("forecast", "demand", "dropoffs", "speed"));
afterAll(() => spawning.stop());
const config = spawning.env.STREETCAST_CONFIG;
// Only the commands that look after the home need a process of their own.
const stack = { ...spawning, ...commandsWith(config, { stack: spawning, stores: sessionOn(spawning).stores }) };

describe("a new stack", () => checkFirstDrop(stack));
describe("its API", () => checkAccess(spawning));

describe("`up`", () => {
  it("does nothing when nothing has changed", async () => {
    expect(await spawning.streetcast("up")).toMatchObject({ code: 0, stderr: "" });
  });

  it("changes the predictors with no deployment", async () => {
    writeFileSync(config, JSON.stringify(running("fare")));
    expect(await spawning.streetcast("up")).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining("Deploying"),
    });
  });
});

describe("its fares", () => checkFares(stack));
describe("its files", () => checkFiles(stack));
describe("its buckets", () => {
  checkBuckets(stack);
  it("have by now led to no work that failed for good", async () => {
    expect(Object.values((await stack.json("status")).failed).filter(Boolean)).toEqual([]);
  });
});
describe("its home", () => checkHome(spawning));
