import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { applySettings } from "../../core/pipeline/apply-settings.ts";
import { readSettingsText } from "../../core/stores/stored-settings.ts";
import { updateRecord } from "../../localstack/home.ts";
import { fingerprintOf } from "../../localstack/settings.ts";
import { startHost } from "../harness/host.ts";

afterEach(() => vi.unstubAllEnvs());

/** Edits the configuration of a stack that `up` started with the file `followed`, and then sends it work. */
async function dropAfter(changes: object, followed = "streetcast.config.json") {
  await using stack = await startHost();
  const { services } = stack.host;
  await applySettings(services);
  vi.stubEnv("STREETCAST_HOME", stack.home);
  updateRecord({ config: join(stack.home, followed), fingerprint: await fingerprintOf(services.settings) });
  writeFileSync(
    join(stack.home, "streetcast.config.json"),
    JSON.stringify({ forecast: { horizonDays: 9 }, ...changes }),
  );
  writeFileSync(join(stack.home, "zones.csv"), "LocationID,Borough\n1,EWR\n");
  const { code, stderr } = await stack.streetcast("drop", join(stack.home, "zones.csv"));
  expect(code).toBe(0);
  return { stderr, days: JSON.parse(await readSettingsText(services.stores.catalog)).forecast.horizonDays };
}

it("stores an edited configuration before it sends work", async () => {
  expect(await dropAfter({})).toEqual({ days: 9, stderr: expect.stringContaining("The settings have changed") });
});

it("asks for `up` where the stacks must change too", async () => {
  expect(await dropAfter({ streaming: { enabled: false } })).toEqual({
    days: 7,
    stderr: expect.stringMatching(/^warning: .*Run `streetcast up`/),
  });
});

it("leaves the stack's settings alone when it is run with another configuration", async () => {
  expect(await dropAfter({}, "other.json")).toEqual({ days: 7, stderr: expect.not.stringContaining("settings") });
});
