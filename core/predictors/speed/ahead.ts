import type { Model } from "../../learning/model.ts";
import type { History } from "../../panel/history.ts";
import type { Ahead } from "../../serving/ahead.ts";
import { newestMoments } from "./last-hours.ts";
import { currentCovariates } from "./live-covariates.ts";
import { predictMoments } from "./predict.ts";
import type { SpeedStatistics } from "./statistics.ts";
import { sensorsOf } from "./training-window.ts";

/** From each sensor's newest reading. */
export async function speedsAhead(history: History, model: Model<SpeedStatistics>): Promise<Ahead> {
  const batches = await Array.fromAsync(newestMoments(history, await sensorsOf(history)));
  const moments = batches.flatMap((batch) => batch.moments);
  const points = new Map(moments.map((moment) => [moment.reading.sensorId, moment.points]));
  const covariates = await currentCovariates(history, model.statistics);
  return {
    predicted: await predictMoments(moments, model, history.settings, covariates?.all ?? []),
    nameOf: () => null,
    pastOf: (_, sensor) => points.get(sensor)!.map(([time, value]) => ({ time: history.clock.toLocal(time), value })),
  };
}
