// The one stack of `npm test`, for what the in-process host cannot show. Its parts run in this order.
import { writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe } from "vitest";
import { checkAccess } from "./deployed/access.ts";
import { checkFiles, LYON } from "./deployed/files.ts";
import { checkHome } from "./deployed/home.ts";
import { checkWiring } from "./deployed/wiring.ts";
import { startStack } from "./stack.ts";

const stack = await startStack();
afterAll(() => stack.stop());

describe("a new stack", () => checkWiring(stack));
describe("its API", () => checkAccess(stack));
describe("its files", () => {
  beforeAll(async () => {
    writeFileSync(stack.env.STREETCAST_CONFIG, JSON.stringify({ predictors: ["profile"], datasets: { lyon: LYON } }));
    await stack.json("up");
  });
  checkFiles(stack);
});
describe("its home", () => checkHome(stack));
