// What only a deployment can show of an upgrade: that it migrates, with the grants that it has, and replaces nothing.
import { writeFile } from "node:fs/promises";
import { afterAll, beforeAll, expect, it } from "vitest";
import { FORMAT_KEY } from "../../core/migrations/format.ts";
import { awsStores } from "../../core/stores/stores.ts";
import { untilIdle } from "../e2e/idle.ts";
import { startStack, type TestStack } from "../e2e/stack.ts";
import { type Fixture, RELEASES, readFixture } from "./upgrade/fixture.ts";
import { restoreStore, statefulResources } from "./upgrade/store.ts";
import { expectAnswers, storedAnswers } from "./upgrade/upgraded.ts";

let fixture: Fixture;
let stack: TestStack;

beforeAll(async () => {
  fixture = await readFixture(RELEASES.at(-1)!);
  stack = await startStack(fixture.settings);
});
afterAll(() => stack?.stop());

it.each(RELEASES)("keeps every resource in which %s held data", async (release) => {
  const { resources } = await readFixture(release);
  expect(Object.keys(resources)).toHaveLength(16);
  expect(await statefulResources(stack)).toMatchObject(resources);
});

it("migrates the last release's store as it deploys, and gives the same answers to the same token", async () => {
  const { catalog } = awsStores(stack.resources, stack.connection);
  await untilIdle(stack);
  await catalog.remove([FORMAT_KEY]);
  await restoreStore(stack, fixture.store);
  // A setting that shapes the stacks stands in for the new code, and has `up` deploy.
  const settings = { ...fixture.settings, deployment: { logRetentionDays: 7 } };
  await writeFile(stack.env.STREETCAST_CONFIG!, JSON.stringify(settings));
  await stack.json("up");
  expect(await catalog.get(FORMAT_KEY)).toMatchObject({ upgraded: { from: 2 } });
  await expectAnswers(stack, fixture, storedAnswers(fixture));
  await untilIdle(stack);
  await expectAnswers(stack, fixture, storedAnswers(fixture));
  expect(Object.values((await stack.json("status")).failed).filter(Boolean)).toEqual([]);
});
