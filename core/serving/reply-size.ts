import { gzipSync } from "node:zlib";
import { groupsWithin } from "../stores/batches.ts";
import type { RouteRequest } from "./route.ts";

type Headers = RouteRequest<unknown>["headers"];

// Lambda's reply holds 6 MB. This leaves room for what is wrapped around the rows.
const REPLY_BYTES = 5_000_000;
// Rows of predictions in JSON shrink to a seventh or less, and base64 adds a third.
const GZIP_SAVES = 3;

export const acceptsGzip = (headers: Headers): boolean => /\bgzip\b/.test(headers["accept-encoding"] ?? "");
export const zipped = (text: string): string => gzipSync(text, { level: 3 }).toString("base64");

/** The body travels as a string inside Lambda's own JSON, where each quote is escaped. */
const bytesSent = (text: string): number => Buffer.byteLength(JSON.stringify(text));

export const fitsInReply = (text: string, headers: Headers): boolean =>
  bytesSent(text) <= REPLY_BYTES || (acceptsGzip(headers) && zipped(text).length <= REPLY_BYTES);

/** How many of these parts of an answer, from the first on, one reply takes; at least one. CSV is whole, or refused. */
export function partsInReply(parts: unknown[], request: Pick<RouteRequest<unknown>, "headers" | "format">): number {
  if (request.format === "csv") return parts.length;
  const room = acceptsGzip(request.headers) ? GZIP_SAVES * REPLY_BYTES : REPLY_BYTES;
  return groupsWithin(parts, room, (part) => bytesSent(JSON.stringify(part)))[0]?.length ?? 0;
}
