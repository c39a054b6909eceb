import * as z from "zod";
import { type DeclaredKind, findKind, kindNamed, kindsIn, type PanelTable, panelTables } from "../../kinds/index.ts";
import type { Dataset } from "../../panel/datasets.ts";
import { type PanelManifest, type TableManifest, UNDATED } from "../../panel/manifest.ts";
import { finestStep } from "../../panel/watermark/step.ts";
import { spanText } from "../../pipeline/describe.ts";
import { forecast } from "../../predictors/forecast/index.ts";
import { DAY, floorTo, formatDate, formatTime, HOUR, MINUTE } from "../../time/clock.ts";
import { gapsBetween } from "../../time/spans.ts";

export const watermarkView = z.object({
  watermark: z.string().nullable().describe("The local time up to which the data is complete."),
  missing: z
    .array(z.object({ from: z.string(), to: z.string().describe("Not included."), reason: z.string() }))
    .describe("The spans before the watermark that lack their data. They count as unknown, never as zero."),
  waiting_for: z.string().describe("What would move the watermark on, in plain words."),
});

const minuteOf = (time: number): string => formatTime(time).slice(0, 16);

function waitingFor(kind: DeclaredKind, { months, lateness_minutes, watermark }: TableManifest): string {
  const [rows, areTotals] = [kind.name, kind.cadence === "totals"];
  const { time, frontier } = watermark;
  if (time === null) return `Waiting for a first whole hour of ${rows}.`;
  const step = finestStep(Object.values(months));
  if (step === DAY) return `Waiting for the ${rows} of ${formatDate(time)}.`;
  if (step > HOUR) return `Waiting for the ${rows} of the ${step / HOUR} hours from ${minuteOf(time)}.`;
  const hour = floorTo(time, HOUR);
  const lateness = areTotals ? 0 : lateness_minutes;
  const allowed = lateness > 0 ? `, since ${rows} may come ${lateness} minutes late` : "";
  const closing = (end: number): string =>
    areTotals ? `${rows} up to ${minuteOf(end)}` : `${rows} from ${minuteOf(end + lateness * MINUTE)} on`;
  const day = floorTo(time, DAY);
  const newest = Math.max(
    ...Object.values(months).flatMap(({ stretches }) => stretches.slice(-1).map(({ last }) => last)),
  );
  return [
    `Waiting for ${closing(hour + HOUR)} to complete the hour from ${formatTime(hour).slice(11, 16)}${allowed}.`,
    forecast.learnsFrom.includes(rows) && `The forecast moves on once all of ${formatDate(day)} has come.`,
    newest > frontier! + HOUR &&
      `Rows dated up to ${minuteOf(newest)} are too few to count as new data; they are kept.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** Of a data set that fills several tables, the watermark is the earliest one. */
export function viewWatermark(panel: PanelManifest, { kinds }: Dataset): z.output<typeof watermarkView> {
  const kindOf = (table: PanelTable): DeclaredKind =>
    kindsIn(table).find(({ name }) => kinds.includes(name)) ?? kindNamed(table);
  const tables = panelTables()
    .filter((table) => Object.keys(panel[table].months).some((month) => month !== UNDATED))
    .sort((a, b) => (panel[a].watermark.time ?? 0) - (panel[b].watermark.time ?? 0));
  const [behind] = tables;
  if (!behind) {
    const undated = !kinds.some(findKind);
    const waiting_for = undated
      ? "Its rows have no dates, so it has no watermark."
      : "Waiting for its first rows to be taken in.";
    return { watermark: null, missing: [], waiting_for };
  }
  const { time } = panel[behind].watermark;
  return {
    watermark: time === null ? null : formatTime(time),
    missing: tables.flatMap((table) =>
      gapsBetween(panel[table].watermark.complete).map((span) => ({
        ...spanText(span),
        reason: `No ${kindOf(table).name} came for this time, or only stray ones, where more were to be expected.`,
      })),
    ),
    waiting_for: waitingFor(kindOf(behind), panel[behind]),
  };
}
