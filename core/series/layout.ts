import { InputError } from "../errors.ts";
import { kindNamed } from "../kinds/index.ts";
import type { History } from "../panel/history.ts";
import { DAY, HOUR, MINUTE, QUARTER_HOUR } from "../time/clock.ts";
import type { Effect } from "./covariates/fit-effects.ts";
import { type Band, historyFor, type SeriesDeclaration } from "./declaration.ts";

/** What a version was fitted with. It is stored as its statistics, so that it serves as it was made. */
export interface Layout {
  format: 1;
  stepMinutes: number;
  /** In steps. */
  horizon: number;
  /** How long after its origin an example is taken to be predicted. */
  latenessMinutes: number;
  /** Where its expanding window starts, if it has one. */
  since?: number;
  /** What it has learned of covariates, if anything. */
  effects?: Effect[];
}

export const stepOf = ({ stepMinutes }: Layout): number => stepMinutes * MINUTE;

/** For a version fitted now, on data that ends at `end`. */
export function newLayout(declared: SeriesDeclaration, history: History, end: number): Layout {
  const { settings, table, step: finest } = historyFor(declared, history);
  const [asked, horizon] = [declared.step, declared.horizon].map((each) =>
    typeof each === "function" ? each(settings) : each,
  ) as [number, number];
  if (!(asked > 0) || asked % QUARTER_HOUR !== 0 || DAY % asked !== 0)
    throw new InputError(`${declared.name}: its step must be whole quarter hours that divide a day, such as hours(1).`);
  if (!Number.isInteger(horizon) || horizon < 1)
    throw new InputError(`${declared.name}: its horizon must be a whole number of steps, and is ${horizon}.`);
  const hours = Object.hasOwn(settings.horizonHours, declared.name) && settings.horizonHours[declared.name];
  let step = asked;
  while (step < DAY && (step % finest !== 0 || DAY % step !== 0)) step += QUARTER_HOUR;
  return {
    format: 1,
    stepMinutes: step / MINUTE,
    horizon: Math.ceil((hours ? hours * HOUR : horizon * asked) / step),
    latenessMinutes: kindNamed(table).latenessMinutes(settings),
    ...(declared.since && { since: declared.since(settings, end) }),
  };
}

/** Errors of different steps or horizons say nothing of each other. */
export const areAlike = (a: Layout, b: Layout): boolean => a.stepMinutes === b.stepMinutes && a.horizon === b.horizon;

export function bandsOf(declared: SeriesDeclaration, layout: Layout): Band[] {
  return (declared.bands?.(stepOf(layout)) ?? [{ first: 1, last: Infinity }])
    .map((band) => ({ ...band, last: Math.min(band.last, layout.horizon) }))
    .filter(({ first, last }) => first <= last)
    .map((band) => ({
      ...band,
      ...(band.scored && { scored: Math.max(band.first, Math.min(band.scored, band.last)) }),
      ...(band.window && { window: Math.min(band.window, band.last - band.first + 1) }),
    }));
}

/** A number of steps, in the unit that the predictor's examples and answers count horizons in. */
export const inHorizonUnits = ({ horizonUnit }: SeriesDeclaration, step: number, steps: number): number =>
  (steps * step) / (horizonUnit ?? step);
