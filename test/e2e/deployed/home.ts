import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, it } from "vitest";
import { localStackOf } from "../../../cli/stack.ts";
import { awsStores } from "../../../core/stores/stores.ts";
import { freePort, run, type TestStack } from "../stack.ts";

/** Stops, kills and at last destroys the stack. */
export function checkHome(stack: TestStack): void {
  const PATIENT = { timeout: 120_000, interval: 250 };
  const record = () => JSON.parse(readFileSync(join(stack.home, "stack.json"), "utf8"));
  const stores = () => awsStores(localStackOf(record()).resources, localStackOf(record()).connection);

  async function livingIn(...leaders) {
    const { stdout } = await run("ps", ["-A", "-o", "pgid=,stat=,args="]);
    const rows = stdout.split("\n").map((line) => line.trim().split(/\s+/));
    return rows.filter(([group, state]) => leaders.some(({ pid }) => pid === Number(group)) && !state.startsWith("Z"));
  }

  it("leaves no process behind, and finds its data again on another port", async () => {
    await stores().online.put({ pk: "test", sk: "before down" });
    await stores().lake.put("test/kept", "text");
    expect((await fetch(`${stack.apiUrl}/health`)).status).toBe(200);
    const { emulator, runner } = record();
    expect((await livingIn(emulator, runner)).length).toBeGreaterThan(2);

    expect(await stack.json("down")).toMatchObject({ stopped: true });
    expect(await livingIn(emulator, runner)).toEqual([]);
    expect(await stack.streetcast("logs", "api")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("streetcast up"),
    });

    stack.env.STREETCAST_PORT = String(await freePort());
    const { stderr } = await stack.streetcast("up");
    expect(stderr).toBe(`Starting the emulator on port ${stack.env.STREETCAST_PORT}\n`);
    expect(await stores().online.get({ pk: "test", sk: "before down" })).toBeDefined();
    expect(await stores().lake.list("test/")).toHaveLength(1);
    expect(localStackOf(record()).resources.ingestQueue).toContain(`:${stack.env.STREETCAST_PORT}/`);
  });

  it("comes back from being killed, with its checkpoint and a file that came after it", async () => {
    await stores().online.put({ pk: "test", sk: "before the checkpoint" });
    const written = Date.now();
    await expect
      .poll(() => statSync(join(stack.home, "state/checkpoint")).mtimeMs, PATIENT)
      .toBeGreaterThan(written + 3000);
    await stores().drop.put("late.csv", "sensor_id,latitude,longitude\n1,34.1,-118.3\n");
    const { emulator, runner } = record();
    process.kill(emulator.pid, "SIGKILL");
    await expect.poll(() => livingIn(emulator, runner), PATIENT).toEqual([]);

    expect(await stack.streetcast("up")).toMatchObject({ code: 0, stderr: expect.stringContaining("had been killed") });
    expect(await stores().online.get({ pk: "test", sk: "before the checkpoint" })).toBeDefined();
    await expect.poll(async () => JSON.stringify((await stack.json("status")).files), PATIENT).toContain("late.csv");
    expect((await stack.streetcast("logs", "ingest")).stdout).toContain("late.csv");
  });

  it("destroys only when told to, and only what it made", async () => {
    writeFileSync(join(stack.home, "notes.txt"), "mine");
    expect(await stack.streetcast("destroy")).toMatchObject({ code: 2, stderr: expect.stringContaining("--yes") });
    await stack.json("destroy", "--yes");
    expect(() => statSync(join(stack.home, "s3"))).toThrow();
    expect(readFileSync(join(stack.home, "notes.txt"), "utf8")).toBe("mine");
  });

  it("says in one sentence that the port is busy, or that Python is missing", async () => {
    const squatter = createServer().listen(Number(stack.env.STREETCAST_PORT), "127.0.0.1");
    const [up, doctor] = [await stack.streetcast("up"), await stack.streetcast("doctor")];
    squatter.close();
    expect(up).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: Port \d+ is in use.*STREETCAST_PORT.*\n$/),
    });
    expect(doctor).toMatchObject({ code: 1, stdout: expect.stringMatching(/FAIL +Port/) });
    expect(await stack.json("doctor")).toMatchObject({ ok: true });

    Object.assign(stack.env, { PATH: stack.home, STREETCAST_CACHE: join(stack.home, "cache") });
    expect(await stack.streetcast("up")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/error: .*Python 3.11.*\n$/),
    });
  });
}
