import { once } from "node:events";
import { mkdtempSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import type { HttpReply, HttpRequest } from "../../core/api/router.ts";
import { requestOf, resultOf } from "../../functions/wiring/gateway.ts";
import { pageHandler } from "../../functions/wiring/page.ts";

export const STAGE = "local";

let page: Promise<ReturnType<typeof pageHandler>> | undefined;

async function buildPage(): Promise<ReturnType<typeof pageHandler>> {
  const folder = mkdtempSync(join(tmpdir(), "page-"));
  (await import("../../lib/dashboard-page.ts")).writeDashboardPage(folder);
  return pageHandler(JSON.parse(readFileSync(join(folder, "page.json"), "utf8")));
}

/** As API Gateway hands a request to a function. It takes the first part of the path for a stage. */
async function eventOf(request: IncomingMessage) {
  const { pathname, searchParams } = new URL(request.url!, "http://127.0.0.1");
  const [, stage, ...path] = pathname.split("/");
  return {
    httpMethod: request.method,
    path: `/${path.join("/")}`,
    queryStringParameters: Object.fromEntries(searchParams),
    headers: request.headers,
    body: (await buffer(request)).toString("base64"),
    isBase64Encoded: true,
    requestContext: { stage },
  };
}

/** Serves an API and the dashboard on loopback, through the code that the functions use. */
export async function startGateway(answer: (request: HttpRequest) => Promise<HttpReply>): Promise<Server> {
  async function handle(event) {
    if (event.path.startsWith("/dashboard")) {
      page ??= buildPage();
      return (await page)(event);
    }
    const request = requestOf(event);
    return resultOf(await answer(request), request);
  }
  // The host computes in this same process, so an idle connection's timer could fire just as it is used again.
  const server = createServer({ keepAliveTimeout: 0 }, async (request, reply) => {
    const event = await eventOf(request).catch(() => undefined);
    if (!event) return;
    const { statusCode, headers, body, isBase64Encoded } = await handle(event);
    reply.writeHead(statusCode, headers).end(Buffer.from(body, isBase64Encoded ? "base64" : "utf8"));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server;
}
