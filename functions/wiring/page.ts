import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import type { APIGatewayProxyEvent, APIGatewayProxyResult } from "aws-lambda";

type PageHandler = (event: APIGatewayProxyEvent) => Promise<APIGatewayProxyResult>;

const refusal = (statusCode: number, error_code: string, message: string): APIGatewayProxyResult => ({
  statusCode,
  headers: { "content-type": "application/json" },
  body: JSON.stringify({ error_code, message }),
});

/** Serves the dashboard's one page, under its Content-Security-Policy. */
export function pageHandler({ html, policy }: { html: string; policy: string }): PageHandler {
  const zipped = gzipSync(html).toString("base64");
  const etag = `W/"${createHash("sha256").update(policy).update(html).digest("base64url")}"`;
  const headers = {
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": policy,
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cache-control": "no-cache",
    vary: "accept-encoding",
    etag,
  };
  return async ({ httpMethod, path, headers: sent }) => {
    if (!/\/dashboard\/?$/.test(path))
      return refusal(404, "RESOURCE_DOES_NOT_EXIST", "The dashboard is at /dashboard/.");
    if (httpMethod !== "GET" && httpMethod !== "HEAD") return refusal(400, "BAD_REQUEST", "/dashboard/ takes GET.");
    const header = (name: string): string =>
      Object.entries(sent ?? {}).find(([each]) => each.toLowerCase() === name)?.[1] ?? "";

    if (header("if-none-match").includes(etag)) return { statusCode: 304, headers, body: "" };
    if (httpMethod === "HEAD") return { statusCode: 200, headers, body: "" };
    if (!/\bgzip\b/.test(header("accept-encoding"))) return { statusCode: 200, headers, body: html };
    return {
      statusCode: 200,
      headers: { ...headers, "content-encoding": "gzip" },
      body: zipped,
      isBase64Encoded: true,
    };
  };
}
