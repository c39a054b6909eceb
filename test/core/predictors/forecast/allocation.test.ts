import fc from "fast-check";
import { expect, it } from "vitest";
import { allocateRevenue, allocateTrips } from "../../../../core/predictors/forecast/allocation.ts";

const sum = (values: Iterable<number>) => [...values].reduce((a, b) => a + b, 0);

function meanAbsoluteError(prediction: number, poissonMean: number) {
  let [error, chance] = [0, Math.exp(-poissonMean)];
  for (let count = 0; count < 200; chance *= poissonMean / ++count) error += chance * Math.abs(count - prediction);
  return error;
}

it("keeps the borough's totals, and gives revenue only to zones with trips", () => {
  const thousandths = fc.array(fc.oneof(fc.nat(1500), fc.nat(5_000_000)), { minLength: 1, maxLength: 40 });
  const holds = fc.property(thousandths, (drawn) => {
    const means = Float64Array.from(drawn, (value) => value / 1000);
    const trips = allocateTrips(means);
    const revenue = allocateRevenue(
      means.map((mean) => 20 * mean),
      trips,
    );
    expect(sum(trips)).toBeCloseTo(sum(means), 6);
    expect(sum(revenue)).toBeCloseTo(20 * sum(means), 5);
    expect(Math.min(...trips, ...revenue)).toBeGreaterThanOrEqual(0);
    expect([...revenue].map((value) => value > 0)).toEqual([...trips].map((value) => value > 0));
  });
  fc.assert(holds, { seed: 5 });
});

it("has less absolute error than the zones' means, where counts are Poisson", () => {
  const means = Float64Array.from({ length: 60 }, (_, zone) => 0.02 * 1.13 ** zone);
  const errorOf = (predictions: Float64Array) =>
    sum(predictions.map((each, zone) => meanAbsoluteError(each, means[zone]!)));
  expect(errorOf(allocateTrips(means))).toBeLessThan(0.97 * errorOf(means));
});
