// A stored model is served on the features that it was fitted on, or not at all.
import { UnusableModelError } from "../errors.ts";
import { forecasterOfKind } from "./ensemble.ts";
import { type FittedTargetModel, fitsOf } from "./estimate.ts";
import type { TargetModel } from "./model.ts";

/** Throws if a feature or a forecaster that a stored target model needs has gone, or means something else. */
export function assertStillDefined(fitted: FittedTargetModel, targetModel: TargetModel, version: string): void {
  const { name, features, revision = 1 } = targetModel;
  const refusal = (why: string): UnusableModelError =>
    new UnusableModelError(`${version} cannot serve ${name} as it was made: ${why}. Train a new version.`);
  if ((fitted.revision ?? 1) !== revision)
    throw refusal(
      `it was fitted on revision ${fitted.revision ?? 1} of the features, and they are now at revision ${revision}`,
    );
  const needed = fitsOf(fitted).flatMap((fit) => fit.features);
  const gone = [...new Set(needed.filter((feature) => !features.includes(feature)))];
  if (gone.length > 0) throw refusal(`it needs features that no longer exist (${gone.join(", ")})`);
  const lost = fitted.members.find(({ kind }) => !forecasterOfKind(targetModel, kind));
  if (lost) throw refusal(`its forecaster ${lost.kind} is no longer declared`);
}
