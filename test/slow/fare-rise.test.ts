import { join } from "node:path";
import { expect, it } from "vitest";
import { startHost } from "../harness/host.ts";
import { realDataFor } from "./real-data.ts";

const green = realDataFor("the fare rise", "taxi/green");

// New York's taxi fares rose on 2022-12-19.
it("notices the fare rise, and no ordinary month, and recovers with a new model", async ({ skip }) => {
  if (!green) return skip("The real data is absent.");
  await using stack = await startHost({ predictors: ["fare"], fare: { maxTrips: 50_000 } });
  const afterDropping = async (...months) => {
    await stack.json("drop", ...months.map((month) => join(green, `green_tripdata_${month}.parquet`)), "--wait");
    return (await stack.json("models", "list")).models[0];
  };
  const liveOver = ({ live }, from, to) => {
    const days = live.days.filter(({ target, day }) => target === "distance" && day >= from && day <= to);
    const mean = (field) => days.reduce((sum, day) => sum + day[field], 0) / days.length;
    return {
      days: days.length,
      versions: [...new Set(days.map(({ version }) => version))],
      error: mean("error"),
      bias: mean("bias"),
    };
  };

  await afterDropping("2022-08", "2022-09");
  await afterDropping("2022-10");
  const november = await afterDropping("2022-11");
  const ordinary = liveOver(november, "2022-10-01", "2022-11-30");
  expect(ordinary.days).toBe(61);
  expect(november.live.signals).toEqual([]);

  const december = await afterDropping("2022-12");
  const risen = liveOver(december, "2022-12-20", "2022-12-31");
  expect(december.live.signal).toMatchObject({ version: november.version, decayed: true, drifted: true });
  expect(december.live.signal.since).toMatch(/^2022-12-(18|19|20)$/);
  expect(risen.versions).toEqual([november.version]);
  expect(risen.error).toBeGreaterThan(1.5 * ordinary.error);
  expect(december.version, JSON.stringify(december.versions[0].gate.checks)).not.toBe(november.version);

  await afterDropping("2023-01");
  const february = await afterDropping("2023-02");
  const recovered = liveOver(february, "2023-02-01", "2023-02-28");
  console.log("MAE with the distance given", { ordinary, risen, recovered });
  expect(recovered.error).toBeLessThan(0.7 * risen.error);
  expect(Math.abs(recovered.bias)).toBeLessThan(Math.abs(risen.bias) / 2);
  expect(february.live.signal).toBeNull();
});
