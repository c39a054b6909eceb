import type { Model } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import type { Ahead } from "../serving/ahead.ts";
import type { SeriesDeclaration } from "./declaration.ts";
import { recentActuals } from "./frame.ts";
import type { Layout } from "./layout.ts";
import { refreshOf } from "./publish.ts";

const LEAST_PAST_STEPS = 28;

export async function aheadOf(
  declared: SeriesDeclaration,
  history: History,
  model: Model<Layout>,
): Promise<Ahead | undefined> {
  const refresh = await refreshOf(declared, history, model);
  if (!refresh) return undefined;
  const { frame, predicted, covariateNotice, times } = refresh;
  const positions = new Map(frame.series.map(({ place }, at) => [place, at]));
  const past = recentActuals(frame, Math.max(LEAST_PAST_STEPS, 2 * times.length));
  return {
    predicted,
    covariateNotice,
    nameOf: (series) => frame.series[positions.get(series)!]!.name,
    pastOf: (target, series) =>
      past.of(target, positions.get(series)!).map((value, at) => ({ time: past.times[at]!, value })),
  };
}
