import { featureOf } from "../../learning/examples.ts";
import type { Candidate, TargetModel, Validation } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import type { Settings } from "../../settings/settings.ts";
import { DAY, floorTo, HOUR } from "../../time/clock.ts";
import { FEATURE_NAMES, STRATA } from "./features.ts";
import { MILES_SQL } from "./meter.ts";
import { reachBack } from "./pool.ts";
import { EVERY_INPUTS, INPUTS, type Inputs } from "./trip.ts";
import { usableTripsSql } from "./trip-rows.ts";

const FEWEST_TRIPS = { toAnswer: 10, toFit: 500 };
const HELD_OUT = { share: 0.25, mostDays: 28, enoughTrips: 200_000 };
// Twice what fills the window, since some trips have no fare. A busy city reads a few days to split, and not months.
const ENOUGH_TO_SPLIT = { days: 0, trips: (2 * HELD_OUT.enoughTrips) / HELD_OUT.share };
// Caution for a stratum with too few trips to be calibrated alone. With enough, calibration takes it out again.
const CAUTION: Record<number, number> = { [STRATA.airport]: 1.5, [STRATA.unseenRoute]: 1.25, [STRATA.unseenPlace]: 2 };

const boosted = (parameters: Candidate["parameters"], warmStart: Candidate["parameters"]): Candidate => ({
  name: "lightgbm",
  family: "lightgbm",
  parameters: {
    objective: "regression_l1",
    learning_rate: 0.15,
    num_leaves: 63,
    min_data_in_leaf: 50,
    feature_fraction: 0.6,
    // Weighted medians in the leaves would make the fit 2.5 times as long. The last rounds make up for their absence.
    weighted: false,
    ...parameters,
  },
  warmStart: { weighted: true, learning_rate: 0.12, ...warmStart },
  earlyStopping: 20,
});

// From the route alone the signal is faint, and wants small steps. A meter's rules take many trees, and fine bins.
const CANDIDATES: Record<Inputs, Candidate> = {
  route: boosted(
    { n_estimators: 130, learning_rate: 0.07, num_leaves: 127, max_bin: 63 },
    { n_estimators: 40, learning_rate: 0.07 },
  ),
  distance: boosted({ n_estimators: 120, learning_rate: 0.2 }, { n_estimators: 70 }),
  duration: boosted({ n_estimators: 120, learning_rate: 0.2 }, { n_estimators: 70 }),
  // Its errors are large, and there the weights are worth their time.
  "duration-only": { ...boosted({ n_estimators: 60, weighted: true }, { n_estimators: 20 }), maxExamples: 150_000 },
};

// Fewer trips teach less, and do as well with half the rounds. A meter's rules are learnt from few too, in smaller steps.
const FOR_FEW_TRIPS: Record<Inputs, Candidate> = {
  route: boosted({ n_estimators: 60, learning_rate: 0.12, max_bin: 63 }, { n_estimators: 20, learning_rate: 0.08 }),
  distance: boosted({ n_estimators: 170 }, { n_estimators: 70 }),
  duration: boosted({ n_estimators: 170 }, { n_estimators: 70 }),
  "duration-only": boosted({ n_estimators: 35, learning_rate: 0.22 }, { n_estimators: 12 }),
};

const MANY_TRIPS = 150_000;
// Only a route's fare is left uncertain enough for a second kind of model to help, and only on many trips.
const WITH_NETWORK: Pick<TargetModel, "candidates" | "ensembles"> = {
  candidates: [
    CANDIDATES.route,
    {
      name: "network",
      family: "network",
      parameters: {
        ...{ members: 2, sizes: [128, 64], epochs: 8, rate: 0.003, decay: 0.07 },
        waved: [FEATURE_NAMES.route.indexOf("hour")],
      },
      warmStart: { epochs: 2, rate: 0.001 },
    },
  ],
  ensembles: [{ lightgbm: 1 }, { lightgbm: 0.7, network: 0.3 }],
};

const ERROR_SCALE_MODEL: Candidate = {
  name: "error-scale",
  family: "lightgbm",
  parameters: {
    objective: "gamma",
    n_estimators: 60,
    learning_rate: 0.12,
    num_leaves: 31,
    min_data_in_leaf: 100,
    feature_fraction: 0.7,
  },
  maxExamples: 100_000,
};

/** `recentTrips` is how many there are to learn from, which only training needs to say. */
export function targetModelFor(inputs: Inputs, { fare }: Settings, recentTrips = 0): TargetModel {
  const many = Math.min(recentTrips, fare.maxTrips) >= MANY_TRIPS;
  return {
    name: inputs,
    part: "fares",
    target: inputs,
    features: FEATURE_NAMES[inputs],
    ...(inputs === "route" && many ? WITH_NETWORK : { candidates: [(many ? CANDIDATES : FOR_FEW_TRIPS)[inputs]] }),
    timing: { period: DAY, step: 0, horizonUnit: 0 },
    metric: "mae",
    bounds: [0.01, fare.maxFare],
    errorScale: (_, examples, row) => 0.25 * examples.scale[row]! * (CAUTION[examples.stratum[row]!] ?? 1),
    errorScaleModel: many ? ERROR_SCALE_MODEL : { ...ERROR_SCALE_MODEL, maxExamples: 40_000 },
    slices: {
      airport: (examples, row) => featureOf(examples, row, "airport") === 1,
      "unseen route": (examples, row) => examples.stratum[row]! >= STRATA.unseenRoute,
    },
    watched: inputs === "route" ? ["window_fare_over_usual"] : [],
  };
}

interface Hour {
  hour: number;
  trips: number;
  miles: number;
  minutes: number;
}

/** The usable trips by hour, newest first, as far back as a validation window could reach. */
function recentHours(history: History): Promise<Hour[]> {
  return history.cached("fare hours", async () => {
    if (!history.has("trips")) return [];
    // The data ends at its watermark, not at its last trip, which may be a stray.
    const { time } = history.watermark();
    if (time === null) return [];
    const end = floorTo(time, HOUR);
    const days = Math.min(HELD_OUT.mostDays / HELD_OUT.share, history.settings.fare.historyDays);
    const span = { from: await reachBack(history, end, days, ENOUGH_TO_SPLIT), to: end };
    await history.load("trips", span.from, span.to);
    return await history.duck.all<Hour>(
      `SELECT date_trunc('hour', pickup_time) AS hour, count(*) AS trips, count(${MILES_SQL}) AS miles,
         count(*) FILTER (dropoff_time > pickup_time) AS minutes
       FROM ${usableTripsSql(history, span)} GROUP BY ALL ORDER BY hour DESC`,
    );
  });
}

const total = (hours: Hour[], column: keyof Hour): number => hours.reduce((sum, hour) => sum + hour[column], 0);

export const FARES_NEEDED = `${FEWEST_TRIPS.toAnswer} trips with a fare and both places, and ${FEWEST_TRIPS.toFit} for a model`;

export const withoutFares = async (history: History): Promise<string | undefined> =>
  (await recentHours(history)).length === 0 ? "No trip has a fare and both places." : undefined;

export async function fareTargetModels(history: History): Promise<TargetModel[]> {
  const hours = await recentHours(history);
  const common = (column: keyof Hour): boolean => total(hours, column) >= Math.max(1, total(hours, "trips") / 10);
  return EVERY_INPUTS.filter((inputs) => {
    const { miles, minutes } = INPUTS[inputs];
    return common("trips") && (!miles || common("miles")) && (!minutes || common("minutes"));
  }).map((inputs) => targetModelFor(inputs, history.settings, total(hours, "trips")));
}

/** One window, of the newest trips: its first half stops the boosting, and its second is the gate's. */
export async function fareValidation(history: History): Promise<Validation | undefined> {
  const hours = await recentHours(history);
  const trips = total(hours, "trips");
  if (trips < FEWEST_TRIPS.toAnswer) return undefined;
  const end = hours[0]!.hour + HOUR;
  const startOfNewest = (count: number): number => {
    let seen = 0;
    return hours.find((hour) => {
      seen += hour.trips;
      return seen >= count;
    })!.hour;
  };
  const heldOut = Math.min(HELD_OUT.share * trips, HELD_OUT.enoughTrips);
  const fold = { from: startOfNewest(heldOut), to: end };
  const few = `Only ${trips} recent trips have a fare and both places, and a model needs ${FEWEST_TRIPS.toFit}. Routes' median fares serve.`;
  return {
    fitFrom: await reachBack(history, end, history.settings.fare.historyDays),
    folds: [fold],
    gateFrom: startOfNewest(heldOut / 2),
    end,
    ...(trips < FEWEST_TRIPS.toFit && { baselineOnly: few }),
  };
}
