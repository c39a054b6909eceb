import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const env = { ORT_DISABLE_TELEMETRY: "1", AWS_EC2_METADATA_DISABLED: "true" };
const minutes = (count: number): number => count * 60_000;

export default defineConfig({
  test: {
    // A file with a stack spends a third of its time waiting, so there is one worker more than there are cores.
    maxWorkers: Math.min(6, availableParallelism() + 1),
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
          // These only end a hang. A fit on a slow, shared core takes twice its usual time.
          testTimeout: minutes(25),
          hookTimeout: minutes(25),
        },
      })),
    ],
  },
});
