import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { LongestFirst } from "./test/harness/order.ts";

const minutes = (count: number): number => count * 60_000;
const everywhere = {
  env: { ORT_DISABLE_TELEMETRY: "1", AWS_EC2_METADATA_DISABLED: "true" },
  // Node.js loads the source itself, as it does for a user. Vite's loader is slower, and so is the code that it makes.
  experimental: { viteModuleRunner: false, nodeLoader: false },
};
// Loading the source takes longer than most files' tests.
const inOneProcess = { isolate: false, setupFiles: ["test/harness/between-files.ts"] };

export default defineConfig({
  test: {
    ...everywhere,
    globalSetup: ["test/harness/set-up.ts"],
    // Files wait for the fitter, a browser or a stack, so there is one worker more than there are cores.
    maxWorkers: Math.min(6, availableParallelism() + 1),
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        test: {
          ...everywhere,
          ...inOneProcess,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/e2e/**", "test/slow/**"],
          testTimeout: minutes(3),
          hookTimeout: minutes(10),
        },
      },
      ...["e2e", "slow"].map((name) => ({
        test: {
          ...everywhere,
          ...(name === "e2e" && inOneProcess),
          name,
          include: [`test/${name}/**/*.test.ts`],
          globalSetup: name === "slow" ? ["test/slow/set-up.ts"] : [],
          // These only end a hang. A fit on a slow, shared core takes twice its usual time.
          testTimeout: minutes(25),
          hookTimeout: minutes(25),
        },
      })),
    ],
  },
});
