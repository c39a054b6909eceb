// What answers say of covariates. A version that uses none has none of these fields.
import * as z from "zod";
import type { Predicted } from "../../learning/model.ts";
import { thousandths } from "../../learning/rounding.ts";

export const effectShape = {
  covariate_effect: z.number().optional().describe("The prediction over what it would be in ordinary conditions."),
  covariate_cause: z.string().optional().describe("The covariate that has most of that effect, such as snow."),
};
export type EffectFields = z.output<z.ZodObject<typeof effectShape>>;

export const covariateNotice = z.string().optional().describe("Set where there was no fresh weather forecast.");

export const NO_FRESH_WEATHER =
  "No weather forecast was issued in the last two days of the data, so these predictions are for ordinary weather.";

export const effectFields = ({ covariate_effect, covariate_cause }: EffectFields): EffectFields => ({
  ...(covariate_effect !== undefined && { covariate_effect }),
  ...(covariate_cause !== undefined && { covariate_cause }),
});

export function effectOf({ examples, estimates }: Predicted, row: number, causes: string[] = []): EffectFields {
  if (estimates.isBaseline || !examples.effect[row]) return {};
  const covariate_effect = thousandths(examples.effect[row]);
  const covariate_cause = covariate_effect === 1 ? undefined : causes[examples.cause[row]! - 1];
  return effectFields({ covariate_effect, covariate_cause });
}

/** Its cause is that of the row which moves the total most. */
export function effectOnTotal(rows: (EffectFields & { mean: number })[]): EffectFields {
  if (!rows.some(({ covariate_effect }) => covariate_effect)) return {};
  let [total, ordinary, largest] = [0, 0, 0];
  let covariate_cause: string | undefined;
  for (const row of rows) {
    const without = row.mean / (row.covariate_effect ?? 1);
    total += row.mean;
    ordinary += without;
    if (Math.abs(row.mean - without) > largest)
      [largest, covariate_cause] = [Math.abs(row.mean - without), row.covariate_cause];
  }
  return effectFields({ covariate_effect: ordinary > 0 ? thousandths(total / ordinary) : 1, covariate_cause });
}
