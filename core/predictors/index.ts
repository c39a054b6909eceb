import { InputError } from "../errors.ts";
import type { FileKind } from "../intake/tables.ts";
import { REFERENCE_KINDS } from "../panel/files.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Settings } from "../settings/settings.ts";
import { addedPredictors } from "./added.ts";
import { demand } from "./demand/index.ts";
import { fare } from "./fare/index.ts";
import { forecast } from "./forecast/index.ts";
import { profile } from "./profile/index.ts";
import { speed } from "./speed/index.ts";

const allPredictors = (): Predictor[] => [forecast, speed, fare, demand, profile, ...addedPredictors()];

export function enabledPredictors({ predictors }: Settings): Predictor[] {
  return predictors?.map(predictorNamed) ?? allPredictors();
}

/** Those that learn from a data set with these kinds of rows. Zones, shapes and sensors alone teach nothing. */
export function predictorsFor(settings: Settings, kinds: FileKind[]): Predictor[] {
  const rows = kinds.filter((kind) => !REFERENCE_KINDS.includes(kind));
  return enabledPredictors(settings).filter(({ learnsFrom }) => learnsFrom.some((kind) => rows.includes(kind)));
}

export function predictorNamed(name: string): Predictor {
  const predictor = allPredictors().find((each) => each.name === name);
  if (predictor) return predictor;
  throw new InputError(
    `No predictor is named "${name}". Choose from ${allPredictors()
      .map((each) => each.name)
      .join(", ")}.`,
  );
}
