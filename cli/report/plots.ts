import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";
import type { Step } from "../../core/local/prediction-summary.ts";

// Okabe and Ito's colours, which colour-blind readers can tell apart.
export const COLOURS = { model: "#0072b2", baseline: "#e69f00", actual: "currentColor" };

export interface Moment {
  time: Date;
  actual: number;
  predicted: number;
  lower: number;
  upper: number;
}

export interface Comparison {
  name: string;
  model: number | null;
  baseline: number | null;
}

const HALF_WIDTH = 460;

function draw(options: Plot.PlotOptions): string {
  const { document } = parseHTML("<!doctype html><html><body></body></html>") as unknown as { document: never };
  const svg = Plot.plot({ width: HALF_WIDTH, height: 240, style: { fontSize: "12px" }, ...options, document });
  return (svg as { outerHTML: string }).outerHTML;
}

/** `apart` draws each example alone, for examples that are no series, such as single trips. */
export function againstActual(moments: Moment[], apart: boolean): string {
  const band = { x: "time", y1: "lower", y2: "upper" };
  const marks = apart
    ? [
        Plot.ruleX(moments, { ...band, stroke: COLOURS.model, strokeOpacity: 0.25, strokeWidth: 3 }),
        Plot.dot(moments, { x: "time", y: "predicted", fill: COLOURS.model, r: 2 }),
        Plot.dot(moments, { x: "time", y: "actual", fill: COLOURS.actual, r: 1.5 }),
      ]
    : [
        Plot.areaY(moments, { ...band, fill: COLOURS.model, fillOpacity: 0.18 }),
        Plot.lineY(moments, { x: "time", y: "actual", stroke: COLOURS.actual, strokeWidth: 1 }),
        Plot.lineY(moments, { x: "time", y: "predicted", stroke: COLOURS.model, strokeWidth: 1.8 }),
      ];
  return draw({
    width: 2 * HALF_WIDTH + 24,
    height: 220,
    marginLeft: 52,
    marginBottom: 38,
    x: { type: "utc", label: null },
    y: { grid: true, label: null },
    marks,
  });
}

export function pastAndAhead(past: { time: number; value: number | null }[], steps: Step[], isHalf: boolean): string {
  const x = ({ time }: { time: number }): Date => new Date(time);
  return draw({
    width: isHalf ? HALF_WIDTH : 2 * HALF_WIDTH + 24,
    height: 220,
    marginLeft: 52,
    marginBottom: 38,
    x: { type: "utc", label: null },
    y: { grid: true, label: null, zero: true },
    marks: [
      Plot.areaY(steps, { x, y1: "lower", y2: "upper", fill: COLOURS.model, fillOpacity: 0.18 }),
      Plot.lineY(past, { x, y: "value", stroke: COLOURS.actual, strokeWidth: 1 }),
      Plot.lineY(steps, { x, y: "mean", stroke: COLOURS.model, strokeWidth: 1.8, marker: steps.length <= 14 }),
    ],
  });
}

const rowsHigh = (rows: number): Plot.PlotOptions => ({ height: 50 + 20 * rows, marginTop: 10, marginBottom: 40 });
const labelsWide = (names: string[]): number => 16 + 7 * Math.max(...names.map((name) => name.length));

export function againstBaseline(rows: Comparison[], label: string): string {
  const names = rows.map(({ name }) => name);
  return draw({
    ...rowsHigh(rows.length),
    marginLeft: labelsWide(names),
    x: { grid: true, label, zero: true, nice: true },
    y: { type: "point", domain: names, label: null },
    marks: [
      Plot.ruleY(rows, { y: "name", x1: "model", x2: "baseline", strokeOpacity: 0.3 }),
      Plot.dot(rows, { y: "name", x: "baseline", fill: COLOURS.baseline, symbol: "square", r: 4 }),
      Plot.dot(rows, { y: "name", x: "model", fill: COLOURS.model, r: 4 }),
    ],
  });
}

/** Values in percent, with a line at `aim` if there is one. Bars start at zero; dots are for values near an aim. */
export function percentages(rows: { name: string; value: number | null }[], label: string, aim?: number): string {
  const names = rows.map(({ name }) => name);
  const channels = { y: "name", x: "value", fill: COLOURS.model };
  const least = Math.min((aim ?? 0) - 10, ...rows.map(({ value }) => value ?? 100));
  return draw({
    ...rowsHigh(rows.length),
    marginLeft: labelsWide(names),
    x: { grid: true, label, ...(aim !== undefined && { domain: [least, 100] }) },
    y: { type: "band", domain: names, label: null },
    marks:
      aim === undefined
        ? [Plot.barX(rows, channels)]
        : [Plot.ruleX([aim], { strokeDasharray: "4 3" }), Plot.dot(rows, { ...channels, r: 4 })],
  });
}
