// A reply's rows as one flat table, by the route's own schema.
import * as z from "zod";
import { InputError } from "../errors.ts";
import { fitsInReply } from "../serving/reply-size.ts";
import type { CsvDeclaration, Route } from "../serving/route.ts";
import { type Cell, csvOf } from "./csv.ts";

type Fields = Record<string, unknown>;

/** In place of a page's size. No reply holds as many, so a table that this would cut short is refused. */
export const EVERY_ROW = 1_000_000;

/** What a reply says of all its rows. Each row repeats it, so that tables can be joined end to end. */
const CONTEXT = [
  ...["dataset", "target", "series_id", "zone_id", "time_zone"],
  ...["model_version", "data_through", "notice", "covariate_notice"],
];

/** The parameters that the router reads itself. */
export const formatParameters = ({ csv }: Route): z.ZodObject =>
  z.object({
    format: csv
      ? z.enum(["json", "csv"]).default("json")
      : z.literal("json", "this route answers no rows, so only json").optional(),
    ...(csv &&
      csv.tables.length > 1 && {
        table: z.enum(csv.tables).optional().describe(`The list that CSV gives; ${csv.tables[0]} by default`),
      }),
  });

const inner = (type: z.core.$ZodType): z.core.$ZodType =>
  type instanceof z.ZodOptional || type instanceof z.ZodNullable ? inner(type.unwrap()) : type;
const shapeOf = (type: z.core.$ZodType): z.ZodRawShape => (inner(type) as z.ZodObject).shape;
const elementOf = (list: z.core.$ZodType): z.core.$ZodType => (inner(list) as z.ZodArray).element;

/** Known from the schema, so that a table with no rows has its header. A list of records fits no cell. */
function columnsOf(type: z.core.$ZodType, prefix = ""): string[] {
  return Object.entries(shapeOf(type)).flatMap(([name, field]) => {
    const own = inner(field);
    if (own instanceof z.ZodObject) return columnsOf(own, `${prefix}${name}.`);
    const hasNoCell = own instanceof z.ZodRecord || (own instanceof z.ZodArray && own.element instanceof z.ZodObject);
    return hasNoCell ? [] : prefix + name;
  });
}

function cellsOf(fields: Fields, prefix = "", cells: Record<string, Cell> = {}): Record<string, Cell> {
  for (const [name, value] of Object.entries(fields)) {
    if (Array.isArray(value)) {
      if (value.length > 0 && typeof value[0] !== "object") cells[prefix + name] = value.join(" | ");
    } else if (typeof value === "object" && value) cellsOf(value as Fields, `${prefix}${name}.`, cells);
    else if (value !== undefined) cells[prefix + name] = value as Cell;
  }
  return cells;
}

export function csvReply(
  { reply: schema, csv }: Route & { csv: CsvDeclaration },
  reply: Fields,
  table: string | undefined,
  headers: Record<string, string | undefined>,
): string {
  const [list, { each, narrow }] = [table ?? csv.tables[0], csv];
  const rowType = elementOf(shapeOf(schema)[list]!);
  const context = CONTEXT.filter((name) => name in shapeOf(schema));
  const repeated = Object.fromEntries(context.map((name) => [name, reply[name]]));
  const listed = reply[list] as Fields[];
  const rows = listed.flatMap((row) => {
    const nested = each ? (row[each] as Fields[]) : [];
    return (nested.length > 0 ? nested : [{}]).map((one) => cellsOf({ ...repeated, ...row, ...one }));
  });
  const columns = new Set([...columnsOf(rowType), ...(each ? columnsOf(elementOf(shapeOf(rowType)[each]!)) : [])]);
  // Such as quantiles, and a record's keys. A null record has no cell of its own.
  for (const row of rows)
    for (const name in row)
      if (!context.includes(name) && (row[name] !== null || !(name in shapeOf(rowType)))) columns.add(name);
  const text = csvOf([...columns.union(new Set(context))], rows);
  if (listed.length < EVERY_ROW && fitsInReply(text, headers)) return text;
  throw new InputError(
    `These ${rows.length} rows are too many for one reply. Ask for fewer${narrow ? `, with ${narrow}` : ""}, or accept gzip.`,
  );
}
