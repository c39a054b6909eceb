import { BaseSequencer, type TestSpecification } from "vitest/node";
import { LONGEST_FIRST as SLOW } from "../slow/order.ts";

const FIRST = ["e2e/deployed.test.ts", "e2e/dashboard.test.ts", ...SLOW.map((ending) => `slow/${ending}`), "e2e/"];

function rankOf({ moduleId }: TestSpecification): number {
  const rank = FIRST.findIndex((part) => moduleId.includes(`/test/${part}`));
  if (rank >= 0) return rank;
  // The CDK stays on a worker's heap, where it makes every later collection of garbage slower. So its tests come last.
  return FIRST.length + Number(moduleId.includes("/test/lib/"));
}

/** Starts the long files first, so that no core is left alone with one at the end. */
export class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
