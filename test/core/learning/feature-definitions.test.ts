import { expect, it } from "vitest";
import { UnusableModelError } from "../../../core/errors.ts";
import { assertStillDefined } from "../../../core/learning/feature-definitions.ts";
import { toyTargetModel } from "./toy.ts";

const stored = (features, more = {}) => ({
  members: [{ kind: "onnx-regressor", fit: { features } }],
  errorScaleModel: null,
  ...more,
});

it("serves a version whose features are all still made, beside new ones", () => {
  expect(() => assertStillDefined(stored(["slope"]), toyTargetModel(), "v1")).not.toThrow();
});

it.each([
  [stored(["slope", "tide"]), {}, "it needs features that no longer exist (tide)"],
  [stored(["slope"], { errorScaleModel: { features: ["tide"] } }), {}, "it needs features that no longer exist (tide)"],
  [stored(["slope"]), { revision: 2 }, "it was fitted on revision 1 of the features, and they are now at revision 2"],
  [stored([], { members: [{ kind: "tides" }] }), {}, "its forecaster tides is no longer declared"],
])("refuses a version that cannot serve as it was made: %#", (fitted, now, why) => {
  const load = () => assertStillDefined(fitted, toyTargetModel(now), "v1");
  expect(load).toThrow(UnusableModelError);
  expect(load).toThrow(`v1 cannot serve toy as it was made: ${why}. Train a new version.`);
});
