// Whether a sensor gains from seeing its neighbours' newest readings. LightGBM is fitted alone, with them and without.
import { startLocalFitter } from "../cli/fitter.ts";
import { parseSettings } from "../core/config/settings.ts";
import { backtest } from "../core/local/backtest.ts";
import { SLOW_MPH } from "../core/predictors/speed/features.ts";
import { speed } from "../core/predictors/speed/index.ts";
import type { Predictor } from "../core/serving/predictor.ts";
import { DAY, parseLocal } from "../core/time/clock.ts";
import { realData } from "./harness/real-data.ts";
import { measured, SMALL, skipped } from "./harness/report.ts";
import { METR_LA } from "./harness/speed-backtest.ts";
import { withNeighbours } from "./neighbours/features.ts";

const ROADS = [
  // From earlier than its benchmark, since jams are few there.
  {
    name: "Delaware's jams",
    file: "traffic/deldot/deldot_events.csv.gz",
    from: "2019-08-25",
    underMph: SLOW_MPH,
    timeZone: "America/New_York",
  },
  { name: "METR-LA", ...METR_LA, underMph: Infinity, timeZone: "America/Los_Angeles" },
];

const lightgbmAlone = (predictor: Predictor): Predictor => ({
  ...predictor,
  targetModels: async (history) =>
    (await predictor.targetModels(history)).map(({ candidates, ensembles: _, errorScaleModel: __, ...rest }) => ({
      ...rest,
      candidates: candidates.slice(0, 1),
    })),
});

/** The absolute errors of all horizons, summed by day. */
async function errorsOf(predictor: Predictor, road: (typeof ROADS)[number]): Promise<Map<number, number>> {
  await using result = await backtest({
    predictor: lightgbmAlone(predictor),
    paths: [realData(road.file)!],
    from: parseLocal(road.from),
    settings: parseSettings({ roads: { timeZone: road.timeZone } }),
    startFitter: startLocalFitter,
  });
  const byDay = new Map<number, number>();
  for (const { examples, estimates } of result.predicted) {
    for (let row = 0; row < examples.count; row++) {
      if (examples.baseline[row]! >= road.underMph) continue;
      const day = Math.floor(examples.time[row]! / DAY);
      byDay.set(day, (byDay.get(day) ?? 0) + Math.abs(estimates.point[row]! - examples.actual[row]!));
    }
  }
  return byDay;
}

const sumOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

if (!realData("traffic")) skipped("The real data is absent: set STREETCAST_REAL_DATA");
else {
  for (const road of ROADS.slice(0, SMALL ? 1 : undefined)) {
    const [alone, informed] = [
      await errorsOf(speed, road),
      await errorsOf(withNeighbours(speed, parseLocal(road.from)), road),
    ];
    const [total, gains] = [sumOf([...alone.values()]), [...alone].map(([day, error]) => error - informed.get(day)!)];
    const spread = Math.sqrt(sumOf(gains.map((gain) => (gain - sumOf(gains) / gains.length) ** 2)));
    measured(`${road.name}: less MAE with neighbours`, (100 * sumOf(gains)) / total, "%");
    measured(`${road.name}: its standard error, over ${gains.length} days`, (100 * spread) / total, "%");
  }
}
