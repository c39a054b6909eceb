import * as z from "zod";
import manifest from "../../package.json" with { type: "json" };
import { ERROR_STATUS, type Route } from "../serving/route.ts";
import { formatParameters } from "./csv-reply.ts";

const errorReply = z.object({ error_code: z.enum(Object.keys(ERROR_STATUS)), message: z.string() });

function schemaOf(type: z.core.$ZodType, io: "input" | "output" = "input"): object {
  const { $schema: _, ...schema } = z.toJSONSchema(type, { io, unrepresentable: "any" });
  return schema;
}

const json = (schema: object): object => ({ "application/json": { schema } });

const CSV = { "text/csv": { schema: { type: "string", description: "With `format=csv`: a header, then the rows." } } };

function operationOf(route: Route): object {
  const parameters = Object.entries({ ...route.parameters.shape, ...(route.csv && formatParameters(route).shape) }).map(
    ([name, type]) => {
      const inPath = route.path.includes(`{${name}}`);
      const { description, ...schema }: { description?: string } = schemaOf(type);
      return {
        name,
        in: inPath ? "path" : "query",
        required: inPath || !z.safeParse(type, undefined).success,
        description,
        schema,
      };
    },
  );
  const content = Object.entries(route.body ?? {}).map(([media, type]) => [media, { schema: schemaOf(type) }]);
  return {
    operationId: `${route.method}${route.path}`
      .toLowerCase()
      .replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
    summary: route.summary,
    parameters,
    ...(route.body && { requestBody: { required: true, content: Object.fromEntries(content) } }),
    ...(route.open && { security: [] }),
    responses: {
      200: { description: "The answer.", content: { ...json(schemaOf(route.reply)), ...(route.csv && CSV) } },
      default: { description: "An error.", content: json({ $ref: "#/components/schemas/Error" }) },
    },
  };
}

/** The OpenAPI document, from the schemas that the routes themselves use. */
export function openApiOf(routes: Route[]): Record<string, unknown> {
  const paths = [...Map.groupBy(routes, ({ path }) => path)].map(([path, own]) => [
    path,
    Object.fromEntries(own.map((route) => [route.method.toLowerCase(), operationOf(route)])),
  ]);
  return {
    openapi: "3.1.0",
    info: { title: "Streetcast", version: manifest.version, description: manifest.description },
    servers: [{ url: "." }],
    security: [{ bearer: [] }],
    paths: Object.fromEntries(paths),
    components: {
      securitySchemes: { bearer: { type: "http", scheme: "bearer" } },
      schemas: { Error: schemaOf(errorReply) },
    },
  };
}
