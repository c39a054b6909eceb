import { createRouter } from "../api/router.ts";
import { allRoutes } from "../api/routes/index.ts";
import type { Host } from "./host.ts";

/** What a host's API answers: to a POST, if there is a body. Any status but 200 is thrown. */
export async function ask<Reply>({ services, state }: Host, address: string, body?: unknown): Promise<Reply> {
  const { pathname, searchParams } = new URL(address, "http://localhost");
  services.models.forgetAliases();
  const answer = createRouter(allRoutes(services.settings), services);
  const reply = await answer({
    method: body ? "POST" : "GET",
    segments: pathname.split("/").slice(1).map(decodeURIComponent),
    query: Object.fromEntries(searchParams),
    headers: { authorization: `Bearer ${Object.values(state.tokens)[0]}`, "content-type": "application/json" },
    body: Buffer.from(JSON.stringify(body) ?? ""),
  });
  if (reply.status !== 200) throw new Error(`${address} answered ${reply.status}: ${JSON.stringify(reply.body)}`);
  return reply.body as Reply;
}
