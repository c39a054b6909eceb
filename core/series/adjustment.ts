// Prior adjustment, as before seasonal adjustment: features see a history with the effects of covariates and shocks
// divided out, and what is expected of them at the predicted step is multiplied back in.
import { HOUR } from "../time/clock.ts";
import type { EffectsByPlace, LearnedEffects } from "./covariates/effects.ts";
import { type Adjustment, type Adjustments, type Frame, ORDINARY, type Outlook } from "./frame.ts";
import { findShocks, outlookOf } from "./shocks.ts";

/** Under this share of its trips, a step says nothing of how the series divide an ordinary one. */
const LEAST_DIVISOR = 0.1;
/** This multiple of an effect, in logarithms, is added to the error: storms of one depth differ by about their mean effect. */
const EFFECT_UNCERTAINTY = 1;
/** The last hours show the weather better than any report: the next gets none of its change, and each later one this much more. */
const NEAR_SHARE_PER_HOUR = 0.15;

const usable = (divisor: number): number => (divisor < LEAST_DIVISOR ? Number.NaN : divisor);

/** For the next few hours, which a shock in progress says much about, and for the steps after them. */
type ByReach = Record<"near" | "far", Adjustment>;

/** Undefined where there is nothing to adjust for. */
function adjustedFor(frame: Frame, measure: string, byPlace?: EffectsByPlace): ByReach | undefined {
  const { timeline, known } = frame;
  const effects = byPlace && frame.series.map(({ place }) => byPlace(place));
  // A shock is what the covariates leave unexplained.
  const totals = Float64Array.from(known, (isKnown) => (isKnown ? 0 : Number.NaN));
  for (const series of frame.series.keys()) {
    const [values, past] = [frame.firstSeen(measure, series), effects?.[series]?.past];
    for (let at = 0; at < totals.length; at++) totals[at]! += values[at]! / (past?.[at] ?? 1);
  }
  const shocks = findShocks(totals, timeline);
  if (!effects && shocks.factor.every((factor) => factor === 1)) return undefined;
  const outlook =
    (carriesShock: boolean): Adjustment["outlook"] =>
    (series, origin, at) => {
      const shock = outlookOf(shocks, origin, (at - origin) * timeline.step) ?? ORDINARY;
      const factor = carriesShock ? shock.factor : 1;
      if (!effects) return { ...shock, factor };
      const { total, unusual, reach, cause } = effects[series]!.expected(origin, at);
      const uncertainty = Math.hypot(shock.uncertainty, EFFECT_UNCERTAINTY * reach);
      return { factor: factor * Math.exp(total), uncertainty, effect: Math.exp(unusual), cause };
    };
  const ofShocks = shocks.factor.map(usable);
  return {
    near: {
      divisors: byPlace?.isEmpty === false ? (series) => effects![series]!.past : undefined,
      outlook: outlook(false),
    },
    far: {
      divisors: (series) =>
        effects?.[series]?.past.map((factor, at) => usable(factor * shocks.factor[at]!)) ?? ofShocks,
      outlook: outlook(true),
    },
  };
}

function nearWithWeather({ series: all, timeline }: Frame, plain: Adjustment, learned: LearnedEffects): Adjustment {
  const outlook = (series: number, origin: number, at: number): Outlook => {
    const { place } = all[series]!;
    const [before, weather] = [plain.outlook(series, origin, at), learned.weather(place)];
    const share = (NEAR_SHARE_PER_HOUR * (at - origin - 1) * timeline.step) / HOUR;
    const [then, now] = [weather.expected(origin, at), weather.expected(origin, origin)];
    const change = share * (then.unusual - now.unusual);
    return {
      factor: before.factor * Math.exp(change),
      uncertainty: Math.hypot(before.uncertainty, EFFECT_UNCERTAINTY * change),
      effect: before.effect! * Math.exp(change),
      cause: Math.abs(change) > Math.abs(Math.log(before.effect!)) ? then.cause : before.cause,
    };
  };
  return { divisors: plain.divisors, outlook };
}

/** From an origin that has no fresh weather forecast, it adjusts as if it had never seen any weather. */
export function adjustmentsOf(frame: Frame, measure: string, learned?: LearnedEffects): Adjustments | undefined {
  const plain = adjustedFor(frame, measure, learned?.others);
  if (!plain) return undefined;
  if (!learned || learned.weather.isEmpty) return { from: (_, reach) => plain[reach], lacksWeather: () => false };
  const informed = { ...adjustedFor(frame, measure, learned.all)!, near: nearWithWeather(frame, plain.near, learned) };
  const lacksWeather = (origin: number): boolean => learned.weather(null).lacksForecast(origin);
  return { from: (origin, reach) => (lacksWeather(origin) ? plain : informed)[reach], lacksWeather };
}
