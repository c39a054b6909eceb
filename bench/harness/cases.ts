import { startLocalFitter } from "../../cli/fitter.ts";
import { parseSettings } from "../../core/config/settings.ts";
import type { DatasetSettings } from "../../core/intake/settings.ts";
import { type Backtest, backtest } from "../../core/local/backtest.ts";
import { predictorNamed } from "../../core/predictors/index.ts";
import { parseLocal } from "../../core/time/clock.ts";
import { BACKTESTS, type BacktestCase, filesOf } from "./backtests.ts";

/** Scores the span that settings are chosen on, and sees nothing of the published one. */
export const TUNING = process.argv.includes("--tuning");

export interface Case extends BacktestCase {
  name: string;
  /** Stated, so that a change in what `init` infers cannot move a score. */
  layout?: DatasetSettings;
  stepMinutes?: 30;
}

export const GREEN: Case = { name: "green", ...BACKTESTS.forecast! };
export const YELLOW: Case = { name: "yellow", ...BACKTESTS.demand! };

export const AREAS: Case = {
  name: "areas",
  folder: "taxi/yellow",
  pattern: "area_daily_*.csv",
  from: "2012-07-02",
  tunedFrom: "2010-07-05",
  layout: { columns: { time: "date", place: "area", pickups: "trips" } },
};

export const JERSEY_CITY: Case = {
  name: "jersey-city",
  folder: "cities/jersey-city",
  pattern: "*.zip",
  from: "2019-10-01",
  tunedFrom: "2019-07-02",
  layout: {
    timeZone: "America/New_York",
    columns: {
      pickup_time: "starttime",
      dropoff_time: "stoptime",
      pickup_place: "start station id",
      dropoff_place: "end station id",
    },
  },
};

export const SEOUL: Case = {
  name: "seoul",
  folder: "cities/seoul",
  pattern: "*.csv",
  from: "2018-09-01",
  tunedFrom: "2018-06-02",
  layout: { timeZone: "Asia/Seoul", columns: { time: ["Date", "Hour"], pickups: "Rented Bike Count" } },
};

export const MONTREAL: Case = {
  name: "montreal",
  folder: "cities/montreal",
  pattern: "*.csv",
  from: "2012-08-07",
  tunedFrom: "2012-05-08",
  layout: { timeZone: "America/Toronto", columnPerPlace: true, columns: { time: "Date" } },
};

export const NEW_YORK: Case = {
  name: "new-york",
  folder: "cities/new-york",
  pattern: "*.csv",
  from: "2014-11-02",
  tunedFrom: "2014-09-07",
  layout: { timeZone: "America/New_York", columns: { time: "timestamp", pickups: "value" } },
  stepMinutes: 30,
};

export function backtestOf(
  given: Case,
  predictor: string,
  { paths = filesOf(given), assumesKnown = false }: { paths?: string[]; assumesKnown?: boolean } = {},
): Promise<Backtest> {
  const { name, layout, stepMinutes, from, tunedFrom } = given;
  return backtest({
    predictor: predictorNamed(predictor),
    paths,
    from: parseLocal(TUNING ? tunedFrom : from),
    until: TUNING ? parseLocal(from) : undefined,
    settings: parseSettings({ datasets: layout && { [name]: layout }, demand: { stepMinutes } }),
    assumesKnown,
    startFitter: startLocalFitter,
  });
}
