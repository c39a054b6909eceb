import type { History } from "../panel/history.ts";
import type { Lake } from "../stores/lake.ts";
import { adaptIntervals } from "./adaptive-conformal.ts";
import { loadModel } from "./bundle.ts";
import type { Trained } from "./fit-part.ts";
import { type ChampionScore, judge, type Verdict } from "./gate.ts";
import type { Learner } from "./learner.ts";
import type { Model, Predicted, TargetModel, Validation } from "./model.ts";
import { ENOUGH_EXAMPLES, predictSpan } from "./predict-span.ts";
import { PROBES, type Probes } from "./refit-checks.ts";

/** What the gate's window is taken from. */
export interface GateData {
  predictor: Learner;
  history: History;
  targetModels: TargetModel[];
  validation: Validation;
}

/** A model's answers for the gate's window, with intervals that adapt through it as they would in service. */
export async function predictWindow(
  data: GateData,
  model: Model,
  enough = data.predictor.enoughToValidate ?? ENOUGH_EXAMPLES,
): Promise<Predicted[]> {
  const { predictor, history, targetModels, validation } = data;
  const window = { from: validation.gateFrom, to: validation.end };
  const predicted = await predictSpan(predictor, history, targetModels, model, window, { enough });
  adaptIntervals(predicted, history.settings.intervalLevel);
  return predicted;
}

export interface Incumbent {
  score: ChampionScore;
  probes: Probes["champion"];
}

/** Runs both of a training's fits, whose files are in `folder`, and gives the gate's verdict. */
export async function challenge(
  data: GateData,
  { trained, lake, folder }: { trained: Trained; lake: Lake; folder: string },
  { champion, changeAccepted = false }: { champion?: Incumbent | undefined; changeAccepted?: boolean } = {},
): Promise<Verdict> {
  const { predictor, history, validation } = data;
  await using validationFit = await loadModel(lake, folder, trained.validationFit, "the validation fit");
  const challenger = await predictWindow(data, validationFit);
  if (validation.baselineOnly) return judge(trained.reports, challenger, champion?.score, history.settings);
  await using refit = await loadModel(lake, folder, trained.final, "the refit");
  const holdsFrom = ({ statistics }: Model): number => predictor.holdsFrom?.(statistics) ?? -Infinity;
  const few = challenger.every(({ examples }) => examples.count < PROBES / 2);
  return judge(trained.reports, challenger, champion?.score, history.settings, {
    refit: await predictWindow(data, refit, PROBES),
    validationFit: few ? challenger : await predictWindow(data, validationFit, PROBES),
    champion: champion?.probes,
    fairFrom: holdsFrom(refit),
    changeLearnt: holdsFrom(refit) > holdsFrom(validationFit),
    changeAccepted,
  });
}
