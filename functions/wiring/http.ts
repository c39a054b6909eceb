import { gzipSync } from "node:zlib";
import type { MiddyfiedHandler } from "@middy/core";
import type { APIGatewayProxyEvent, APIGatewayProxyResult } from "aws-lambda";
import { createRouter, type HttpReply, type HttpRequest } from "../../core/api/router.ts";
import type { Route } from "../../core/serving/route.ts";
import { loggedHandler } from "./handlers.ts";
import { logger, services } from "./services.ts";

// The emulator decodes the path before it passes it on, and API Gateway does not.
const PATH_IS_DECODED = Boolean(process.env.AWS_ENDPOINT_URL);
const WORTH_COMPRESSING_BYTES = 256 * 1024;

function decoded(segment: string): string {
  try {
    return PATH_IS_DECODED ? segment : decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function requestOf({
  httpMethod,
  path,
  queryStringParameters,
  headers,
  body,
  isBase64Encoded,
}: APIGatewayProxyEvent): HttpRequest {
  return {
    method: httpMethod,
    segments: path.split("/").filter(Boolean).map(decoded),
    query: queryStringParameters ?? {},
    headers: Object.fromEntries(Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value])),
    body: Buffer.from(body ?? "", isBase64Encoded ? "base64" : "utf8"),
  };
}

function resultOf({ status, headers: own, body }: HttpReply, request: HttpRequest): APIGatewayProxyResult {
  const headers = {
    "content-type": "application/json",
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    ...own,
  };
  const text = JSON.stringify(body);
  if (text.length < WORTH_COMPRESSING_BYTES || !/\bgzip\b/.test(request.headers["accept-encoding"] ?? ""))
    return { statusCode: status, headers, body: text };
  return {
    statusCode: status,
    headers: { ...headers, "content-encoding": "gzip" },
    body: gzipSync(text, { level: 3 }).toString("base64"),
    isBase64Encoded: true,
  };
}

export function httpHandler(routes: Route[]): MiddyfiedHandler<APIGatewayProxyEvent, APIGatewayProxyResult> {
  const answer = createRouter(routes, services);
  return loggedHandler(
    (event) => event.requestContext?.requestId,
    async (event) => {
      const request = requestOf(event);
      const reply = await answer(request);
      logger.appendKeys({ method: request.method, path: event.path, status: reply.status, caller: reply.caller });
      return resultOf(reply, request);
    },
  );
}
