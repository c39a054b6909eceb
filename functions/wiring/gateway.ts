import { hash } from "node:crypto";
import type { APIGatewayProxyEvent, APIGatewayProxyResult } from "aws-lambda";
import type { HttpReply, HttpRequest } from "../../core/api/router.ts";
import { acceptsGzip, zipped } from "../../core/serving/reply-size.ts";

const SERVING_STAGE = "serving-endpoints";
const WORTH_COMPRESSING_BYTES = 8 * 1024;

function decoded(segment: string): string {
  try {
    // MiniStack decodes a path before it passes it on. API Gateway and LocalStack do not.
    return process.env.STREETCAST_PATHS_DECODED ? segment : decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

export function requestOf(event: APIGatewayProxyEvent): HttpRequest {
  const { httpMethod, path, queryStringParameters, headers, body, isBase64Encoded, requestContext } = event;
  // What API Gateway took for a stage's name, the caller meant as the start of the path.
  const start = requestContext?.stage === SERVING_STAGE ? [SERVING_STAGE] : [];
  return {
    method: httpMethod,
    segments: [...start, ...path.split("/").filter(Boolean).map(decoded)],
    query: queryStringParameters ?? {},
    headers: Object.fromEntries(Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value])),
    body: Buffer.from(body ?? "", isBase64Encoded ? "base64" : "utf8"),
  };
}

interface Encoded {
  text: string;
  etag?: string;
  zipped?: string;
}

/** A route that gives the very same object again has it encoded, hashed and compressed only once. */
const encodings = new WeakMap<object, Encoded>();

function encodingOf(body: unknown): Encoded {
  const encoded = encodings.get(body as object) ?? { text: typeof body === "string" ? body : JSON.stringify(body) };
  if (body instanceof Object) encodings.set(body, encoded);
  return encoded;
}

export function resultOf({ status, headers: own, body }: HttpReply, request: HttpRequest): APIGatewayProxyResult {
  const encoded = encodingOf(body);
  const headers: Record<string, string> = {
    "content-type": "application/json",
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    ...own,
  };
  if (status === 200 && request.method === "GET") {
    encoded.etag ??= `"${hash("sha256", encoded.text, "base64url")}"`;
    // A client may keep the answer, but must ask, with its token, before each use.
    Object.assign(headers, {
      etag: `W/${encoded.etag}`,
      "cache-control": "private, no-cache",
      vary: "accept-encoding",
    });
    if (request.headers["if-none-match"]?.includes(encoded.etag)) return { statusCode: 304, headers, body: "" };
  }
  if (encoded.text.length < WORTH_COMPRESSING_BYTES || !acceptsGzip(request.headers))
    return { statusCode: status, headers, body: encoded.text };
  encoded.zipped ??= zipped(encoded.text);
  return {
    statusCode: status,
    headers: { ...headers, "content-encoding": "gzip" },
    body: encoded.zipped,
    isBase64Encoded: true,
  };
}
