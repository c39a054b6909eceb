import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { sessionOn } from "../../../cli/session.ts";
import type { TestStack } from "../stack.ts";

/** What passes through API Gateway, and the tokens in their secret. */
export function checkAccess(stack: TestStack): void {
  const session = sessionOn(stack);
  const get = (path: string, token?: string, headers = {}) =>
    fetch(stack.apiUrl + path, { headers: { ...(token && { authorization: `Bearer ${token}` }), ...headers } });

  it("answers 404 to a mistyped endpoint, at the API's URL and at its bare host", async () => {
    for (const start of [stack.apiUrl, stack.endpointUrl]) {
      const reply = await fetch(`${start}/serving-endpoints/taxi-fare/invocations`, { method: "POST", body: "{}" });
      expect([reply.status, (await reply.json()).message]).toEqual([
        404,
        expect.stringContaining("/serving-endpoints/taxi-fare/"),
      ]);
    }
  });

  it("decodes a path once", async () => {
    const odd = "I-5 N? it's #1 100%25 é";
    expect((await (await get(`/${encodeURIComponent(odd)}`)).json()).message).toContain(`/${odd}.`);
  });

  it("answers 304 through the gateway, and only to a token", async () => {
    const token = (await stack.streetcast("token")).stdout.trim();
    const known = { "if-none-match": (await get("/datasets", token)).headers.get("etag") };
    const replies = [await get("/datasets", token, known), await get("/datasets", undefined, known)];
    expect(replies.map(({ status }) => status)).toEqual([304, 401]);
  });

  it("passes on the dashboard's page and its policy, with a last slash or without", async () => {
    for (const reply of [await get("/dashboard/"), await get("/dashboard")]) {
      expect(reply.headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'sha256-/);
      expect(await reply.text()).toContain("<title>Streetcast</title>");
    }
  });

  it("lets a web page call the API, but not the emulator's own services", async () => {
    const fromPage = async (url) => (await fetch(url, { headers: { origin: "http://127.0.0.1:3000" } })).status;
    expect(await fromPage(`${stack.apiUrl}/health`)).toBe(200);
    expect(await fromPage(`${stack.endpointUrl}/_ministack/health`)).toBe(403);
  });

  it("gives and takes access with no deploy, and no token reaches a log", async () => {
    const { token } = await stack.json("token", "issue", "dispatch");
    await expect.poll(async () => (await get("/models", token)).status, { timeout: 5000 }).toBe(200);
    await stack.json("token", "revoke", "dispatch");
    await expect.poll(async () => (await get("/models", token)).status, { timeout: 25_000, interval: 1000 }).toBe(401);
    const logs =
      (await stack.streetcast("logs", "api")).stdout + (await readFile(join(stack.home, "logs/emulator.log"), "utf8"));
    expect(logs).toContain("dispatch");
    for (const secret of [token, await session.token()]) expect(logs).not.toContain(secret);
  });
}
