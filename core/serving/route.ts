import type * as z from "zod";
import type { Services } from "../registry/services.ts";

export interface RouteRequest<Parameters> {
  /** The path's and the query's, together and parsed. */
  parameters: Parameters;
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  body: Buffer;
  /** The router writes the reply in this. */
  format: "json" | "csv";
  /** Headers to add to a successful reply. */
  replyHeaders: Record<string, string>;
}

/** How `?format=csv` makes one flat table of a reply. */
export interface CsvDeclaration<List extends string = string> {
  /** The reply's lists of rows. `?table=` picks another than the first. */
  tables: [List, ...List[]];
  /** A list within a row, whose items get a line each. */
  each?: string;
  /** The parameter that sets a page's size. Unless it is given, CSV has every page. */
  pageSize?: string;
  /** The parameters that ask for fewer rows, in words. */
  narrow?: string;
}

/**
 * One route, for the router and for the OpenAPI document. `serve` returns the reply's JSON. It throws InputError for
 * 400 INVALID_PARAMETER_VALUE, NotFoundError for 404, or ApiError for another code.
 */
export interface Route<Parameters extends z.ZodObject = z.ZodObject, Reply extends z.ZodType = z.ZodType> {
  method: "GET" | "POST";
  /** With {names} for parameters. A path with none is tried before one that has them. */
  path: string;
  summary: string;
  parameters: Parameters;
  /** By media type; it describes the body, and `serve` parses it. */
  body?: Record<string, z.ZodType>;
  reply: Reply;
  /** Set where it answers rows. */
  csv?: CsvDeclaration;
  /** Needs no token. */
  open?: boolean;
  serve(request: RouteRequest<z.output<Parameters>>, services: Services): Promise<z.input<Reply>>;
}

/** A route that still knows its path and shapes, from which the client takes its types. */
export interface TypedRoute<Path, Parameters, Reply> extends Route {
  types?: { path: Path; parameters: Parameters; reply: Reply };
}

export function route<Path extends string, Parameters extends z.ZodObject, Reply extends z.ZodType>(
  declared: Route<Parameters, Reply> & { path: Path; csv?: CsvDeclaration<Extract<keyof z.output<Reply>, string>> },
): TypedRoute<Path, z.output<Parameters>, z.output<Reply>> {
  return declared as unknown as Route;
}

export const ERROR_STATUS = {
  BAD_REQUEST: 400,
  INVALID_PARAMETER_VALUE: 400,
  UNAUTHENTICATED: 401,
  RESOURCE_DOES_NOT_EXIST: 404,
  REQUEST_LIMIT_EXCEEDED: 429,
  INTERNAL_ERROR: 500,
} as const;

export class ApiError extends Error {
  override name = "ApiError";
  readonly code: keyof typeof ERROR_STATUS;

  constructor(code: keyof typeof ERROR_STATUS, message: string) {
    super(message);
    this.code = code;
  }
}
