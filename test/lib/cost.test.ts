import { expect, it } from "vitest";
import { parseSettings } from "../../core/config/settings.ts";
import { estimate } from "../../lib/cost/estimate.ts";
import { takeInventory } from "../../lib/cost/inventory.ts";
import { commandsWith } from "../harness/commands.ts";
import "./synth.ts";

const NOTHING = {
  sensors: 0,
  readingSeconds: 300,
  tripEventsPerDay: 0,
  tripsPerMonth: 0,
  requestsPerDay: 0,
  runsPerMonth: 0,
  dashboardHoursPerDay: 0,
};
const total = (bill) => Object.values(bill).reduce((a, b) => a + b);

function priced(streaming) {
  const settings = parseSettings({ streaming });
  const stack = takeInventory("prod", settings);
  return (load = {}) => estimate(stack, settings, { ...NOTHING, ...load });
}
const usual = priced({});

it("idles under 45 dollars with three streams, and under 10 with none", () => {
  expect(usual().idle.Kinesis).toBeCloseTo(32.85);
  expect(total(usual().idle)).toBeLessThan(45);
  expect(usual().loaded).toEqual(usual().idle);
  const off = priced({ enabled: false })({ sensors: 1000 });
  expect(off.loaded.Kinesis).toBe(0);
  expect(total(off.idle)).toBeLessThan(10);
});

it("prices the shards that the templates have", () => {
  // Five shards at 10.95, and one on-demand stream at 29.20.
  expect(priced({ shards: { trafficEvents: 4, tripEvents: "on-demand" } })().idle.Kinesis).toBeCloseTo(83.95);
});

it("prices requests and training as worked out by hand", () => {
  const { loaded, idle } = usual({ requestsPerDay: 24e6 / 730, runsPerMonth: 12 });
  expect(loaded["API Gateway"]).toBeCloseTo(3.5);
  // 120 fits of five minutes: ten hours of 2 processors, 8 GB and an address.
  expect(loaded.Fargate - idle.Fargate).toBeCloseTo(1.2152, 4);
});

it("counts each metric that an alarm watches, and every alarm", () => {
  // 13 alarms at 0.10, three metrics at 0.30, and the dashboard.
  expect(usual().idle.CloudWatch).toBeCloseTo(5.2);
});

it("costs at most 60 dollars at the command's default load", async () => {
  const { load, loaded } = await commandsWith().json("cost");
  expect(load).toMatchObject({
    sensors: 200,
    trips_per_month: 3_500_000,
    requests_per_day: 10_000,
    runs_per_month: 30,
  });
  expect(loaded.total).toBeLessThanOrEqual(60);
});

it("prices a stream by its window and its buffer, and retrains it daily", () => {
  const load = { sensors: 300 };
  const [now, unbuffered] = [usual(load), priced({ batchWindowSeconds: 0, bufferSeconds: 0 })(load)];
  // Two objects a second, at 5 dollars a million, are 26.28.
  expect(unbuffered.loaded.S3).toBeGreaterThan(26.28);
  expect(now.loaded.S3).toBeLessThan(1.5);
  expect(now.loaded.Lambda).toBeLessThan(unbuffered.loaded.Lambda / 2);
  // Three fits of five minutes on each of 30.4 days.
  expect(now.loaded.Fargate - now.idle.Fargate).toBeCloseTo(0.924, 3);
});

it("prices a tab that stays on the Roads view of 2,000 sensors at under 10 dollars", () => {
  const [closed, open] = [0, 24].map((hours) => total(usual({ sensors: 2000, dashboardHoursPerDay: hours }).loaded));
  // The listings alone are 25 sensors a second, at two fifths of a read unit each.
  expect(open - closed).toBeGreaterThan(3.28);
  expect(open - closed).toBeLessThan(10);
});

it("says which stream is too small for the load", () => {
  expect(usual({ sensors: 40_000 }).warnings).toEqual([]);
  expect(usual({ sensors: 40_000, readingSeconds: 60 }).warnings).toEqual([
    expect.stringContaining("traffic-predictions needs 2 shards"),
  ]);
});
