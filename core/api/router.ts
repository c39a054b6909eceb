import type { ZodObject } from "zod";
// Not as `z.core`, which would keep all of zod, with its every language, in a function's bundle.
import { toDotPath } from "zod/v4/core";
import { InputError, NotFoundError } from "../errors.ts";
import type { Services } from "../registry/services.ts";
import { ApiError, ERROR_STATUS, type Route, type RouteRequest } from "../serving/route.ts";
import { csvReply, EVERY_ROW, formatParameters } from "./csv-reply.ts";
import { tokenCheck } from "./tokens.ts";

export interface HttpRequest {
  method: string;
  /** The path's parts, decoded. */
  segments: string[];
  query: Record<string, string | undefined>;
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  body: Buffer;
}

export interface HttpReply {
  status: number;
  headers: Record<string, string>;
  /** Text is sent as it is, and anything else as JSON. */
  body: unknown;
  /** The name of the token that was given. */
  caller?: string | undefined;
}

type Format = Pick<RouteRequest<unknown>, "format"> & { table: string };

const segmentsOf = (route: Route): string[] => route.path.slice(1).split("/");
const isParameter = (segment: string): boolean => segment.startsWith("{");

const matches = (pattern: string[], segments: string[]): boolean =>
  pattern.length === segments.length && pattern.every((part, at) => isParameter(part) || part === segments[at]);

function pathParameters(pattern: string[], segments: string[]): Record<string, string> {
  return Object.fromEntries(
    pattern.flatMap((part, at) => (isParameter(part) ? [[part.slice(1, -1), segments[at]!]] : [])),
  );
}

function codeOf(error: unknown): keyof typeof ERROR_STATUS {
  if (error instanceof ApiError) return error.code;
  if (error instanceof NotFoundError) return "RESOURCE_DOES_NOT_EXIST";
  if (error instanceof InputError) return "INVALID_PARAMETER_VALUE";
  return error instanceof Error && /Throttling|ThroughputExceeded|RequestLimitExceeded|SlowDown/.test(error.name)
    ? "REQUEST_LIMIT_EXCEEDED"
    : "INTERNAL_ERROR";
}

// No name or id is longer, and DynamoDB would refuse it as a key.
const LONGEST_PARAMETER_BYTES = 512;

function parse(schema: ZodObject, given: Record<string, string | undefined>): Record<string, unknown> {
  const filled = Object.entries(given).filter(([, value]) => value);
  const long = filled.find(
    ([name, value]) => name in schema.shape && Buffer.byteLength(value!) > LONGEST_PARAMETER_BYTES,
  );
  if (long) throw new InputError(`${long[0]} is longer than ${LONGEST_PARAMETER_BYTES} bytes.`);
  const parsed = schema.safeParse(Object.fromEntries(filled));
  if (parsed.success) return parsed.data;
  throw new InputError(parsed.error.issues.map(({ path, message }) => `${toDotPath(path)}: ${message}`).join("; "));
}

export function createRouter(routes: Route[], services: Services): (request: HttpRequest) => Promise<HttpReply> {
  const parametersIn = (route: Route): number => segmentsOf(route).filter(isParameter).length;
  const ordered = routes.toSorted((a, b) => parametersIn(a) - parametersIn(b));
  const patterns = new Map(routes.map((route) => [route, segmentsOf(route)]));
  const formats = new Map(routes.map((route) => [route, formatParameters(route)]));
  const callerOf = tokenCheck(() => services.stores.tokens);

  return async ({ method, segments, query, headers, body }): Promise<HttpReply> => {
    let caller: string | undefined;
    try {
      const atPath = ordered.filter((each) => matches(patterns.get(each)!, segments));
      const route = atPath.find((each) => each.method === method) ?? atPath[0];
      if (!route)
        throw new NotFoundError(
          `There is no route /${segments.join("/").slice(0, 200)}. GET /openapi.json lists them.`,
        );
      if (!route.open) {
        caller = await callerOf(headers.authorization);
        if (!caller)
          throw new ApiError(
            "UNAUTHENTICATED",
            "Send the header `Authorization: Bearer TOKEN`. `streetcast token` prints a token.",
          );
      }
      if (route.method !== method)
        throw new ApiError("BAD_REQUEST", `${route.path} takes ${route.method}, not ${method}.`);
      const parameters = parse(route.parameters, { ...query, ...pathParameters(patterns.get(route)!, segments) });
      const { format = "json", table } = parse(formats.get(route)!, query) as Partial<Format>;
      const csv = format === "csv" ? route.csv : undefined;
      if (csv?.pageSize && !query[csv.pageSize]) parameters[csv.pageSize] = EVERY_ROW;
      const replyHeaders: Record<string, string> = csv ? { "content-type": "text/csv; charset=utf-8" } : {};
      const reply = await route.serve({ parameters, headers, body, format, replyHeaders }, services);
      const text = csv && csvReply({ ...route, csv }, reply as Record<string, unknown>, table, headers);
      return { status: 200, body: text ?? reply, headers: replyHeaders, caller };
    } catch (error) {
      const code = codeOf(error);
      const isOurs = error instanceof ApiError || error instanceof InputError;
      if (!isOurs) services.log.warn("A request failed", { error });
      const message = isOurs
        ? error.message
        : code === "INTERNAL_ERROR"
          ? "The request failed. The function's log says why."
          : "The stores are busy. Try again shortly.";
      return {
        status: ERROR_STATUS[code],
        headers: code === "UNAUTHENTICATED" ? { "www-authenticate": "Bearer" } : {},
        body: { error_code: code, message },
        caller,
      };
    }
  };
}
