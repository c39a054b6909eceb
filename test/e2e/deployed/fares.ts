import { expect, it } from "vitest";
import { sessionOn } from "../../../cli/session.ts";
import { batchKey } from "../../../core/predictors/fare/batch-records.ts";
import { QUOTE_LOG } from "../../../core/predictors/fare/shadow.ts";
import { fileOf, lines } from "../../core/intake/reading.ts";
import { csvOf } from "../../core/panel/feature-store/trips.ts";
import { townTrips } from "../../core/predictors/fare/town.ts";
import type { TestStack } from "../stack.ts";

const SOON = { timeout: 60_000, interval: 250 };
const ROW = { pickup_zip: "10003", dropoff_zip: "10008", tpep_pickup_datetime: "2024-04-03T08:10:00" };

/** Scoring, quotes, the registry and a failed run, on trips so few that no fit is waited for. */
export function checkFares(stack: TestStack): void {
  const session = sessionOn(stack);
  const { stores } = session;

  it("scores a file that was waiting for a model", async () => {
    const key = "score/early bookings+1.csv";
    const batch = () => stores.catalog.get(batchKey(key));
    await stores.drop.put(key, lines(Object.keys(ROW), Object.values(ROW)));
    await expect.poll(batch, SOON).toMatchObject({ state: "waiting" });
    await stack.json("drop", fileOf(csvOf(townTrips(3, 20)), "fares.csv"), "--wait");
    await expect.poll(batch, SOON).toMatchObject({ state: "scored", dataset: "zip", rows_scored: 1 });
  });

  it("shows why a training failed", async () => {
    const [{ key }] = await stores.lake.list("zip/trips/");
    const whole = await stores.lake.get(key);
    await stores.lake.put(key, "not Parquet");
    const outcome = await stack.streetcast("train", "fare", "--dataset", "zip", "--wait");
    await stores.lake.put(key, whole);
    expect(outcome).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/training fare on zip failed: .*parquet/i),
    });
  });

  it("rolls back, quotes at the bare host as Databricks' client asks, and logs staging's quote too", async () => {
    const init = {
      method: "POST",
      headers: { authorization: `Bearer ${await session.token()}`, "content-type": "application/json" },
      body: JSON.stringify({ inputs: [ROW] }),
    };
    const version = async () => {
      const reply = await fetch(`${stack.endpointUrl}/serving-endpoints/taxi-fare-model/invocations`, init);
      return (await reply.json()).predictions[0].model_version;
    };
    const first = await version();
    await stack.json("train", "fare", "--dataset", "zip", "--wait");
    await expect.poll(version, SOON).not.toBe(first);
    await stack.json("models", "rollback", "fare", "--dataset", "zip");
    await expect.poll(version, SOON).toBe(first);
    await expect.poll(() => stores.lake.list(`zip/${QUOTE_LOG.folder}/`), SOON).not.toEqual([]);
  });
}
