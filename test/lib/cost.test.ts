import { expect, it } from "vitest";
import { parseSettings } from "../../core/config/settings.ts";
import { estimate } from "../../lib/cost/estimate.ts";
import { takeInventory } from "../../lib/cost/inventory.ts";
import "./synth.ts";

const NOTHING = {
  sensors: 0,
  readingSeconds: 300,
  tripEventsPerDay: 0,
  tripsPerMonth: 0,
  requestsPerDay: 0,
  runsPerMonth: 0,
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

it("says which stream is too small for the load", () => {
  expect(usual({ sensors: 40_000 }).warnings).toEqual([]);
  expect(usual({ sensors: 40_000, readingSeconds: 60 }).warnings).toEqual([
    expect.stringContaining("traffic-predictions needs 2 shards"),
  ]);
});
