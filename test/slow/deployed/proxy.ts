import { once } from "node:events";
import { Agent, createServer, type IncomingHttpHeaders, type IncomingMessage, request } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { SQSClient } from "@aws-sdk/client-sqs";
import type { Connection } from "../../../core/stores/resources.ts";

/** One request of a deployed function to AWS. */
export interface Call {
  /** The function's name. */
  from: string;
  /** The same for all the calls of one invocation. Empty for the trainer's. */
  invocation: string;
  service: string;
  operation: string;
  /** Decoded. For S3, /bucket/key. */
  path: string;
  // biome-ignore lint/suspicious/noExplicitAny: any operation's JSON
  input: any;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
  /** The connection is dropped after this many bytes of the body; at 0, before the headers. */
  breaksAfter?: number;
}

/** Passes the call on, as it is or with another input or more query parameters. */
export type Pass = (changes?: { input?: object; query?: Record<string, string> }) => Promise<Reply>;
export type Interceptor = (call: Call, pass: Pass) => Promise<Reply>;

export const documentOf = ({ body }: Reply) => JSON.parse(String(body) || "{}");

export const jsonReply = (document: object, status = 200): Reply => ({
  status,
  headers: { "content-type": "application/x-amz-json-1.0" },
  body: Buffer.from(JSON.stringify(document)),
});

export function errorReply({ service }: Call, status: number, code: string): Reply {
  const message = "Injected fault";
  if (service !== "s3") return jsonReply({ __type: code, message }, status);
  return { status, headers: {}, body: Buffer.from(`<Error><Code>${code}</Code><Message>${message}</Message></Error>`) };
}

function s3Operation({ method, headers }: IncomingMessage, { searchParams }: URL) {
  if (searchParams.has("list-type")) return "ListObjectsV2";
  if (searchParams.has("versions")) return "ListObjectVersions";
  if (searchParams.has("delete")) return "DeleteObjects";
  if (headers["x-amz-copy-source"]) return "CopyObject";
  return { GET: "GetObject", HEAD: "HeadObject", PUT: "PutObject" }[method!]!;
}

function callOf(incoming: IncomingMessage, url: URL, body: Buffer): Call {
  const { headers } = incoming;
  const target = headers["x-amz-target"] as string | undefined;
  return {
    // Powertools adds its own mark to the application's id.
    from: /app\/([a-z-]+?)(?:-PT| |$)/.exec(`${headers["user-agent"]}`)![1]!,
    invocation: /Root=([\w-]+)/.exec(`${headers["x-amzn-trace-id"]}`)?.[1] ?? "",
    service: /\/(\w+)\/aws4_request/.exec(headers.authorization!)![1]!,
    operation: target?.split(".")[1] ?? s3Operation(incoming, url),
    path: decodeURIComponent(url.pathname),
    input: target ? JSON.parse(String(body)) : {},
  };
}

/** Stands on loopback between the functions and the emulator. `intercept` decides what becomes of each call. */
export async function startProxy(connection: Connection, intercept: Interceptor) {
  const { hostname, port } = new URL(connection.endpoint!);
  const signer = await new SQSClient(connection).config.signer();
  const agent = new Agent({ keepAlive: true, timeout: 2000 });

  async function forward(method: string, path: string, headers: IncomingHttpHeaders, body: Buffer): Promise<Reply> {
    const { expect: _, ...sent } = headers;
    const [reply] = await once(request({ hostname, port, method, path, headers: sent, agent }).end(body), "response");
    return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
  }

  async function answer(incoming: IncomingMessage): Promise<Reply> {
    const { method = "", headers } = incoming;
    const [url, body] = [new URL(incoming.url!, connection.endpoint), await buffer(incoming)];
    const call = callOf(incoming, url, body);
    return intercept(call, async (changes) => {
      if (!changes) return forward(method, incoming.url!, headers, body);
      // A change voids the function's signature, so these go under the test's own keys.
      const changed = changes.input ? Buffer.from(JSON.stringify(changes.input)) : body;
      const query = { ...Object.fromEntries(url.searchParams), ...changes.query };
      const kept = Object.entries(headers).filter(([name]) => /^(host|content-type|x-amz-target)$/.test(name));
      const signed = await signer.sign(
        {
          protocol: "http:",
          hostname,
          method,
          path: url.pathname,
          query,
          headers: Object.fromEntries(kept),
          body: changed,
        },
        { signingService: call.service },
      );
      return forward(method, `${url.pathname}?${new URLSearchParams(query)}`, signed.headers, changed);
    });
  }

  const server = createServer({ keepAliveTimeout: 0 }, async (incoming, outgoing) => {
    try {
      const { status, headers, body, breaksAfter } = await answer(incoming);
      const { "transfer-encoding": _, "content-length": length, ...others } = headers;
      if (breaksAfter === 0) return void outgoing.destroy();
      outgoing.writeHead(status, {
        ...others,
        "content-length": incoming.method === "HEAD" ? (length ?? 0) : body.length,
      });
      if (breaksAfter) outgoing.write(body.subarray(0, breaksAfter), () => outgoing.destroy());
      else outgoing.end(body);
    } catch {
      // The emulator is down, or the function has gone.
      outgoing.destroy();
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.close().closeAllConnections();
      agent.destroy();
    },
  };
}
