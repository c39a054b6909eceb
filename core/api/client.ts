// Runs in browsers too: it needs only fetch, and imports only types.
import type * as z from "zod";
import type { demandRoutes } from "../predictors/demand/routes.ts";
import type { fareRequestRow } from "../predictors/fare/records.ts";
import type { fareRoutes, INVOCATIONS_PATH } from "../predictors/fare/routes.ts";
import type { routes as forecastRoutes } from "../predictors/forecast/routes.ts";
import type { profileRoutes } from "../predictors/profile/routes.ts";
import type { speedRoutes } from "../predictors/speed/routes.ts";
import type { ERROR_STATUS } from "../serving/route.ts";
import type { sharedRoutes } from "./routes/index.ts";

type Routes =
  | typeof forecastRoutes
  | typeof demandRoutes
  | typeof profileRoutes
  | typeof speedRoutes
  | typeof fareRoutes
  | typeof sharedRoutes;
type Types = NonNullable<Routes[number]["types"]>;
type NamesIn<Pattern> = Pattern extends `${string}{${infer Name}}${infer Rest}` ? Name | NamesIn<Rest> : never;
type QuotePath = typeof INVOCATIONS_PATH;

/** A route's path as /openapi.json spells it, such as "/demand/{zone_id}". */
export type Path = Types["path"];
export type Reply<Of extends Path> = Extract<Types, { path: Of }>["reply"];
/** The names in the path must be given, and those of the query may be. */
export type Given<Of extends Path> = Record<NamesIn<Of>, string | number> &
  Partial<Omit<Extract<Types, { path: Of }>["parameters"], NamesIn<Of>>>;
export type Trip = z.input<typeof fareRequestRow>;

type Arguments<Of extends Path> = [NamesIn<Of>] extends [never]
  ? [parameters?: Given<Of>, options?: CallOptions]
  : [parameters: Given<Of>, options?: CallOptions];

export interface CallOptions {
  signal?: AbortSignal;
}

export interface Client {
  get<Of extends Exclude<Path, QuotePath>>(path: Of, ...rest: Arguments<Of>): Promise<Reply<Of>>;
  /** Fares with their intervals, in the order of the trips. */
  quote(trips: Trip[], parameters?: Given<QuotePath>, options?: CallOptions): Promise<Reply<QuotePath>>;
}

/** An answer that is not a success. A request that gets no answer fails with fetch's own error. */
export class StreetcastError extends Error {
  override name = "StreetcastError";
  readonly status: number;
  /** Absent where something in front of the API answered, such as a proxy. */
  readonly code: keyof typeof ERROR_STATUS | undefined;

  constructor(status: number, code: keyof typeof ERROR_STATUS | undefined, message: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

function addressOf(url: string, path: string, parameters: object): string {
  const given = new Map(Object.entries(parameters).filter(([, value]) => value !== undefined));
  const filled = path.replace(/{(\w+)}/g, (_, name: string) => {
    const value = String(given.get(name) ?? "");
    // A URL resolves these away however they are escaped, and another route would answer.
    if (/^\.{0,2}$/.test(value)) throw new TypeError(`${path} needs a ${name}, and "${value}" cannot be one.`);
    given.delete(name);
    return encodeURIComponent(value);
  });
  // API Gateway does not read + as a space, so URLSearchParams will not do.
  const query = [...given].map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&");
  return `${url.replace(/\/+$/, "")}${filled}${query && `?${query}`}`;
}

/** `url` is the `api_url` of `streetcast status --json`, and `token` is what `streetcast token` prints. */
export function createClient({ url, token }: { url: string; token: string }): Client {
  async function call<Answer>(path: string, parameters = {}, options?: CallOptions, body?: object): Promise<Answer> {
    const response = await fetch(addressOf(url, path, parameters), {
      method: body ? "POST" : "GET",
      headers: { authorization: `Bearer ${token}`, ...(body && { "content-type": "application/json" }) },
      body: body && JSON.stringify(body),
      signal: options?.signal,
    });
    if (response.ok) return (await response.json()) as Answer;
    const refusal = (await response.json().catch(() => null)) as {
      error_code?: StreetcastError["code"];
      message?: string;
    } | null;
    const message = refusal?.message ?? `${url} answered with status ${response.status}.`;
    throw new StreetcastError(response.status, refusal?.error_code, message);
  }

  const quotePath: QuotePath = "/serving-endpoints/taxi-fare-model/invocations";
  return {
    get: (path, ...[parameters, options]) => call(path, parameters, options),
    quote: (trips, parameters, options) => call(quotePath, parameters, options, { dataframe_records: trips }),
  };
}
