import * as z from "zod";
import { type DatasetRecord, ORIGINS } from "../../intake/record.ts";

const fact = <Value extends z.ZodType>(value: Value) =>
  z.object({
    value,
    origin: z.enum(ORIGINS),
    from: z.string().nullable().describe("The setting, or what it was inferred from, which is mostly a file's key."),
  });

const text = fact(z.string());

export const recordView = z.object({
  format: z.number(),
  kinds: z.array(text),
  step_minutes: fact(z.number()).nullable().describe("Of trips or counts. Readings keep their own times."),
  time_zone: text,
  holidays: text,
  places: text.nullable(),
  unit: text.nullable().describe("In which distances or speeds are written. Answers are in miles and mph."),
  located_in: text.nullable().describe("The time zone in which the coordinates lie."),
  layouts: z.array(
    z.object({
      columns: fact(z.record(z.string(), z.array(z.string()))).describe("By field."),
      date_order: text.nullable(),
      decimal_mark: text.nullable(),
    }),
  ),
});

export type RecordView = z.infer<typeof recordView>;

export const viewRecord = ({ is_empty: _, ...record }: DatasetRecord): RecordView => record;
