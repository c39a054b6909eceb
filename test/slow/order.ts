/** These start first, in this order, so that no core is left alone with a long file at the end. */
export const LONGEST_FIRST = [
  "deployed.test.ts",
  "speed-accuracy.test.ts",
  "deaths.test.ts",
  "bad-data.test.ts",
  "forecast-accuracy.test.ts",
  "fare-accuracy.test.ts",
  "city.test.ts",
  "upgrade.test.ts",
  "upgrade-stack.test.ts",
  "demand-accuracy.test.ts",
  "fare-rise.test.ts",
  "release.test.ts",
  "live.test.ts",
];
