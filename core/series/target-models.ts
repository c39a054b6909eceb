import type { TargetModel } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import { COUNT_MODEL } from "./counts.ts";
import type { SeriesDeclaration } from "./declaration.ts";
import { featureNames, type Task } from "./examples.ts";
import { bandsOf, inHorizonUnits, type Layout, stepOf } from "./layout.ts";
import { newestFrame } from "./load.ts";

export interface Plan extends Pick<Task, "part" | "target" | "band"> {
  targetModel: TargetModel;
}

/** A target model for each part, target and band. Its name says only as much as tells it from the others. */
export async function plansOf(declared: SeriesDeclaration, history: History, layout: Layout): Promise<Plan[]> {
  const declaredTargets = Object.keys(declared.targets);
  let parts = [{ part: "all", targets: declaredTargets }];
  if (declared.parts) {
    const frame = await newestFrame(declared, history, layout);
    parts = frame.newest < 0 ? [] : declared.parts(frame.viewAt(frame.newest));
  }
  const features = featureNames(declared);
  const { errorScale } = { ...COUNT_MODEL, ...declared.model };
  const step = stepOf(layout);
  const inUnits = (steps: number): number => inHorizonUnits(declared, step, steps);
  return parts.flatMap(({ part, targets }) =>
    targets.flatMap((target) =>
      bandsOf(declared, layout).map((band): Plan => {
        const words = [declared.parts && part, declaredTargets.length > 1 && target, band.name];
        const targetModel: TargetModel = {
          ...COUNT_MODEL,
          watched: features.filter((name) => name === "seasonal_profile"),
          ...declared.model,
          errorScale(prediction, examples, row) {
            const [own, added] = [errorScale(prediction, examples, row), prediction * examples.uncertainty[row]!];
            return added === 0 ? own : Math.hypot(own, added);
          },
          bounds: declared.targets[target]!.bounds ?? COUNT_MODEL.bounds,
          support: declared.targets[target]!.whole ? "counts" : "amounts",
          name: words.filter(Boolean).join("-") || target,
          part,
          target,
          features,
          revision: declared.revision,
          timing: { period: step, step, horizonUnit: declared.horizonUnit ?? step },
          horizons: [inUnits(band.first), inUnits(band.last)],
          intervalFactor: band.intervalFactor,
          candidates: band.candidates ?? declared.candidates,
          ensembles: band.ensembles ?? declared.model?.ensembles,
        };
        return { part, target, band, targetModel };
      }),
    ),
  );
}
