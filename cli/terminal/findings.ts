import type { DatasetFinding } from "../../core/inference/files.ts";
import { named } from "../../core/inference/inquiry.ts";
import type { Finding } from "../../core/inference/table.ts";
import { listColumns } from "../../core/intake/column-names.ts";
import { counted, table } from "./output.ts";

export const indented = (text: string): string => text.replace(/^(?=.)/gm, "  ");

/** The files of each layout, in the order of the first. */
export const byLayout = (tables: Finding[]): Finding[][] => [
  ...Map.groupBy(tables, ({ mapping }) => JSON.stringify(Object.entries(mapping.columns!).sort())).values(),
];

function describeLayout(tables: Finding[]): string {
  const [{ path, kind, dataset, roles, unread, added }] = tables as [Finding];
  const more = tables.length > 1 ? ` and ${counted(tables.length - 1, "more file")}` : "";
  const how = added === "layout" ? "a further layout of the data set" : "data set";
  const fields = Object.entries(roles.fields).map(([field, columns]) => [field, named(columns)]);
  if (roles.series) fields.push([kind === "counts" ? "places" : "sensors", named(roles.series)]);
  if (unread.length > 0) fields.push(["(not mapped)", listColumns(unread)]);
  const evidence = new Set(tables.flatMap((each) => each.evidence));
  return `${path}${more}: ${kind}, ${how} ${dataset}\n${indented([table(["field", "column"], fields), "", ...evidence].join("\n"))}`;
}

/** Which columns are what, and every guess with its evidence. */
export const describeFinding = ({ tables, evidence }: DatasetFinding): string =>
  `${byLayout(tables).map(describeLayout).join("\n\n").trimEnd()}\n${indented(evidence.join("\n"))}`;
