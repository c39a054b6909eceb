import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, it } from "vitest";
import { featureOf, filterExamples } from "../../../../core/learning/examples.ts";
import { scoresOf } from "../../../../core/learning/scores.ts";
import { backtest } from "../../../../core/local/backtest.ts";
import { speed } from "../../../../core/predictors/speed/index.ts";
import { openDuck } from "../../../../core/stores/duck.ts";
import { folderLake } from "../../../../core/stores/folder-lake.ts";
import { DAY, formatTime, HOUR, MINUTE } from "../../../../core/time/clock.ts";
import { startWarmFitter } from "../../../harness/fitter.ts";
import { sharedHistory } from "../../../harness/lakes.ts";
import { scratchFolder, wobble } from "../demand/counts.ts";
import { fragileStack } from "./fragile-stack.ts";
import { commute, csvOf, START, sensitiveModel, settingsWith } from "./roads.ts";

const DAYS = 26;
const CUT = START + 22 * DAY;
const settings = settingsWith({ speed: { horizonsMinutes: [60] } });
const hours = Array.from({ length: 24 * DAYS }, (_, hour) => START + hour * HOUR);
// One hour in five is wet, with no pattern for the readings to show.
const rainAt = (time) => (wobble(time - (time % HOUR), 5) === 0 ? 0.2 : 0);
const READINGS = commute("a", DAYS).map((each) => ({ ...each, speedMph: each.speedMph - 75 * rainAt(each.timestamp) }));

async function filesWith(rain = (hour, _issued) => rainAt(hour)) {
  const folder = await scratchFolder();
  const forecasts = hours.flatMap((hour) =>
    [0, 3].map((lead) => `${formatTime(hour)},${formatTime(hour - lead * HOUR)},${rain(hour, hour - lead * HOUR)}`),
  );
  await writeFile(join(folder, "readings.csv"), csvOf(READINGS));
  await writeFile(join(folder, "weather.csv"), ["time,issued_at,rain_in", ...forecasts].join("\n"));
  return [join(folder, "readings.csv"), join(folder, "weather.csv")];
}

async function examplesAfterTheCut(history, statistics) {
  const [targetModel] = await speed.targetModels(history);
  return speed.examples(history, { targetModel, statistics, span: { from: CUT, to: CUT + DAY }, purpose: "score" });
}

it("slows the speeds of hours that are forecast wet, since validation finds that it helps", async () => {
  const paths = await filesWith();
  await using result = await backtest({ predictor: speed, paths, from: CUT, settings, startFitter: startWarmFitter });
  expect(result.reports[0].chosen).toEqual({ lightgbm_covariates: 1 });
  // Unforeseen, 15 mph in one hour of five would cost 3 mph.
  expect(scoresOf(result.predicted, 0.95).mae).toBeLessThan(1.5);
});

it("gives the same features whatever is issued after the reading", async () => {
  const origin = CUT + 5 * HOUR + 30 * MINUTE;
  const exampleWith = async (changedAfter) => {
    const paths = await filesWith((hour, issued) => (issued > changedAfter ? 0.9 : rainAt(hour)));
    await using history = await sharedHistory(paths, settings);
    const examples = await examplesAfterTheCut(history, await speed.fitStatistics(history, CUT));
    return filterExamples(examples, (row) => examples.time[row] === origin + HOUR);
  };
  expect(await exampleWith(origin)).toEqual(await exampleWith(Infinity));
  expect(featureOf(await exampleWith(origin - 4 * HOUR), 0, "rain_in_ahead")).toBeCloseTo(0.9);
});

it("predicts from a streamed reading with the covariates that a backtest gives it", async () => {
  const paths = await filesWith();
  await using then = await sharedHistory(paths, settings, { before: CUT });
  await using whole = await sharedHistory(paths, settings);
  await using duck = await openDuck();
  const [stack, model] = [fragileStack(duck), sensitiveModel("v1", await speed.fitStatistics(then, CUT))];
  stack.serving = model;
  stack.services.stores.lake = folderLake(await scratchFolder());
  await speed.publish(then, model, stack.services);
  await stack.send(READINGS.filter(({ timestamp }) => timestamp >= CUT && timestamp < CUT + 23 * HOUR));

  const all = await examplesAfterTheCut(whole, model.statistics);
  const examples = filterExamples(all, (row) => all.time[row] >= CUT + HOUR);
  const { point } = await model.predict(undefined, examples);
  expect(new Set(examples.time.map((_, row) => featureOf(examples, row, "rain_in_ahead"))).size).toBe(2);
  expect(stack.output().map(({ predicted_speed }) => predicted_speed)).toEqual(
    [...point].map((each) => expect.closeTo(each, 1)),
  );
});
