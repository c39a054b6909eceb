import { expect } from "vitest";
import { type Answers, answersOf, asOfNow, TOKEN_NAME } from "./answers.ts";
import type { Fixture } from "./fixture.ts";

/** The streams had reached 18:57 and 00:25, and trips may come half an hour late. */
const WATERMARKS = { sample: "2025-07-01 18:15:00", "sample-roads": "2025-07-01 00:15:00" };

/** All that the release answered from its store. fce2db4 had no watermark, at which the covered time now ends. */
export function storedAnswers({ answers }: Fixture): Answers {
  const expected = structuredClone(answers.stored);
  for (const each of expected["/datasets"].datasets) {
    each.watermark = WATERMARKS[each.dataset] ?? null;
    if (each.watermark) each.covered.at(-1).to = each.watermark;
  }
  return expected;
}

/** Asks with the release's own token. An answer may have gained fields, but no rows. */
export async function expectAnswers(api: { apiUrl: string }, { store }: Fixture, expected: Answers): Promise<void> {
  const given = await answersOf(api, store.tokens[TOKEN_NAME]!, Object.keys(expected));
  for (const [path, answer] of Object.entries(asOfNow(expected))) expect(given[path], path).toMatchObject(answer);
}

/** Without /models and the routes of these predictors. */
export function answersApartFrom(answers: Answers, predictors: string[]): Answers {
  const prefixes = predictors.flatMap((name) => ["/models", name === "forecast" ? "/predictions" : `/${name}`]);
  return Object.fromEntries(
    Object.entries(answers).filter(([path]) => !prefixes.some((each) => path.startsWith(each))),
  );
}
