import { join } from "node:path";
import { expect, it } from "vitest";
import { runWithin } from "../../bench/harness/limited.ts";
import { run } from "../e2e/stack.ts";

it("takes 3.6 million readings and a streamed fleet through every job, each in half of a function's memory", async () => {
  const { code, stdout, stderr } = await run(process.execPath, [
    join(import.meta.dirname, "../../bench/city.ts"),
    "--small",
  ]);
  expect(code, stderr + stdout).toBe(0);
  expect(stdout.match(/: agrees$/gm)).toHaveLength(8);
});

it("ends a job that passes its memory", async () => {
  const hoard = "const held = Buffer.alloc(400e6, 1); setTimeout(() => held.length, 30_000)";
  await expect(runWithin({ memoryMb: 200, diskMb: 100, seconds: 60 }, ["-e", hoard])).rejects.toThrow(
    /passed its limit.*memoryMb/,
  );
});
