import { describe, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { historyOfFiles } from "../../../core/local/files.ts";
import { DEMAND } from "../../../core/predictors/demand/index.ts";
import { FORECAST } from "../../../core/predictors/forecast/index.ts";
import type { SeriesDeclaration } from "../../../core/series/declaration.ts";
import { frameOf } from "../../../core/series/frame.ts";
import { LeakError, type SeriesView, seriesPredictor } from "../../../core/series/index.ts";
import { timelineOf } from "../../../core/series/timeline.ts";
import { clockIn, DAY, HOUR } from "../../../core/time/clock.ts";
import { START, town } from "../predictors/forecast/town.ts";

const { trips } = town();

/** Ten hours whose values are 10, 20 and so on, with the fourth missing. The newest hour lacks 3, the one before 1. */
function viewAt(origin: number): SeriesView {
  const time = Float64Array.from({ length: 10 }, (_, at) => START + at * HOUR);
  const values = time.map((_, at) => (at === 3 ? Number.NaN : 10 * (at + 1)));
  const base = {
    timeline: timelineOf(time, HOUR, clockIn("UTC"), () => false),
    series: [{ place: "a", name: null, borough: null, listed: true }],
    settings: parseSettings(),
  };
  const measures = new Map([["trips", [{ values, unreported: [time.map(() => 3), time.map(() => 1)] }]]]);
  const known = Uint8Array.from(values, (value) => Number(value > 0));
  return frameOf(base, known, { trips: { sql: "sum(pickups)" } }, measures, false)
    .viewAt(origin)
    .of("trips", 0);
}

describe("a view", () => {
  it("shows the newest steps without what was unreported, and a missing one as NaN", () => {
    const past = viewAt(5);
    expect([-1, 2, 3, 4, 5].map((step) => past.at(step))).toEqual([Number.NaN, 30, Number.NaN, 49, 57]);
    expect([past.known(4), past.mean(4)]).toEqual([3, (30 + 49 + 57) / 3]);
  });

  it.each<[string, (past: SeriesView) => unknown]>([
    ["a value", (past) => past.at(6)],
    ["a mean", (past) => past.mean(3, 6)],
    ["a count of known steps", (past) => past.known(3, 6)],
    ["another measure", (past) => past.other("trips").at(6)],
    ["all series at once", (past) => past.panel.across("trips", 6)],
    ["a filter's state", (past) => past.panel.state(() => () => 0, 6)],
    [
      "a filter that looks a step ahead",
      (past) => past.panel.state(() => (each) => each.across("trips", each.origin + 1)),
    ],
    ["a cached value that reads past its own limit", (past) => past.cached((settled) => settled.at(2), 5, 1)],
    ["a cached value whose limit is past the origin", (past) => past.cached((settled) => settled.at(6), 8, 6)],
  ])("throws on %s from after its origin", (_, read) => {
    expect(() => read(viewAt(5))).toThrow(LeakError);
  });
});

describe.each<[string, SeriesDeclaration]>([
  ["forecast", FORECAST],
  ["demand", DEMAND],
])("%s, given a feature that reads the step it predicts", (_, declared) => {
  const leaky = seriesPredictor({
    ...declared,
    features: [...declared.features, { names: ["answer"], values: (past, at) => [past.at(at)] }],
  });

  it.each(["fit", "score"] as const)("fails to %s, and names the two times", async (purpose) => {
    await using history = await historyOfFiles([trips(0, 21, () => ({ 3: 48 }))], parseSettings());
    const span = { from: START + 14 * DAY, to: START + 21 * DAY };
    const [targetModel, statistics] = [
      (await leaky.targetModels(history))[0]!,
      await leaky.fitStatistics(history, span.from),
    ];
    await expect(leaky.examples(history, { targetModel, statistics, span, purpose })).rejects.toThrow(
      /read 2024-03-18 [\d:]+, which lies after its origin, 2024-03-1[78] /,
    );
  });
});
