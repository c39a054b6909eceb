import { defineConfig } from "vitest/config";

const env = { ORT_DISABLE_TELEMETRY: "1", AWS_EC2_METADATA_DISABLED: "true" };
const minutes = (count: number): number => count * 60_000;

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/e2e/**", "test/slow/**"],
          env,
          testTimeout: minutes(3),
          hookTimeout: minutes(10),
        },
      },
      ...["e2e", "slow"].map((name) => ({
        test: {
          name,
          include: [`test/${name}/**/*.test.ts`],
          env,
          globalSetup: name === "slow" ? ["test/slow/set-up.ts"] : [],
          // Each file has a stack or a fit of its own, and spends much of its time waiting on one core.
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
          // These only end a hang. A fit on a slow, shared core takes twice its usual time.
          testTimeout: minutes(25),
          hookTimeout: minutes(25),
        },
      })),
    ],
  },
});
