import { collectExamples } from "../../learning/examples.ts";
import type { Model, TargetModel } from "../../learning/model.ts";
import type { Settings } from "../../settings/settings.ts";
import { FEATURE_NAMES, fareExample } from "./features.ts";
import { toCents } from "./records.ts";
import type { FareStatistics } from "./statistics.ts";
import { targetModelFor } from "./target-models.ts";
import { type FareTrip, type Inputs, inputsOf } from "./trip.ts";

export interface Price {
  prediction: number;
  lower: number;
  upper: number;
  inputs: Inputs;
}

// Declared once, and not for every quote.
const declared = new WeakMap<Settings, Partial<Record<Inputs, TargetModel>>>();

function targetModelOf(inputs: Inputs, settings: Settings): TargetModel {
  const own = declared.get(settings) ?? declared.set(settings, {}).get(settings)!;
  own[inputs] ??= targetModelFor(inputs, settings);
  return own[inputs];
}

/** Prices each trip with the model for what it gives. Quotes and batches share this, and so agree. */
export async function priceTrips(
  model: Model<FareStatistics>,
  trips: FareTrip[],
  settings: Settings,
): Promise<Price[]> {
  const { statistics } = model;
  const [knowsMiles, knowsMinutes] = [statistics.meters.distance !== null, statistics.meters["duration-only"] !== null];
  const byInputs = Map.groupBy(trips.keys(), (row) =>
    inputsOf(knowsMiles && trips[row]!.miles >= 0, knowsMinutes && trips[row]!.minutes >= 0),
  );
  const prices = new Array<Price>(trips.length);
  for (const [inputs, rows] of byInputs) {
    const examples = collectExamples(FEATURE_NAMES[inputs], rows.length);
    for (const row of rows) examples.add(fareExample(statistics, inputs, trips[row]!));
    const { point, lower, upper } = await model.predict(targetModelOf(inputs, settings), examples.done());
    rows.forEach((row, at) => {
      prices[row] = { prediction: toCents(point[at]!), lower: toCents(lower[at]!), upper: toCents(upper[at]!), inputs };
    });
  }
  return prices;
}
