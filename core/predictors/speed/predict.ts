import { collectExamples, featureOf } from "../../learning/examples.ts";
import type { Model, Predicted } from "../../learning/model.ts";
import { thousandths } from "../../learning/rounding.ts";
import type { Covariate } from "../../panel/history.ts";
import type { Settings } from "../../settings/settings.ts";
import { covariateValues } from "./covariates.ts";
import { examplesAt, featuresFor } from "./features.ts";
import { aheadOf, type Outlook } from "./records.ts";
import { networkOf, type SpeedStatistics } from "./statistics.ts";
import { targetModelsFor } from "./target-models.ts";
import type { Moment } from "./track.ts";

/** For each of the model's horizons, an example for each moment, in order. */
export async function predictMoments(
  moments: Moment[],
  model: Model<SpeedStatistics>,
  settings: Settings,
  known: Covariate[],
): Promise<Predicted[]> {
  const network = networkOf(model.statistics);
  const horizons = model.statistics.horizonsMinutes;
  const collected = horizons.map(() => collectExamples(featuresFor(model.statistics), moments.length));
  const covariates = covariateValues(model.statistics.covariates, known, network.clock);
  for (const moment of moments) {
    const exampleFor = examplesAt(moment, network.sensor(moment.reading.sensorId), network, covariates);
    for (let at = 0; at < collected.length; at++) collected[at]!.add(exampleFor(horizons[at]!));
  }
  const predicted: Predicted[] = [];
  for (const [at, targetModel] of targetModelsFor(settings, horizons).entries()) {
    const examples = collected[at]!.done();
    predicted.push({ targetModel, examples, estimates: await model.predict(targetModel, examples) });
  }
  return predicted;
}

/** One outlook for each moment, in order. */
export async function predictSpeeds(
  moments: Moment[],
  model: Model<SpeedStatistics> | undefined,
  settings: Settings,
  known: Covariate[] = [],
): Promise<Outlook[]> {
  if (!model) return moments.map(({ reading }) => ({ timestamp: reading.timestamp, speed: reading.speedMph }));
  const predicted = await predictMoments(moments, model, settings, known);
  const horizons = model.statistics.horizonsMinutes;
  const now = Date.now();
  return moments.map(({ reading }, row) => ({
    timestamp: reading.timestamp,
    speed: reading.speedMph,
    predicted: {
      version: model.version,
      notice: model.notice ?? undefined,
      at: now,
      efficiency: thousandths(featureOf(predicted[0]!.examples, row, "efficiency")),
      ahead: horizons.map((horizon, at) => aheadOf(horizon, predicted[at]!.estimates, row)),
    },
  }));
}
