import { type Clock, DAY, floorTo, hourOf, weekdayOf } from "../../time/clock.ts";
import type { Series } from "./series.ts";
import { STEP } from "./track.ts";

const STEPS_A_DAY = DAY / STEP;
const SLOTS = 96;
const PROFILE_DAYS = 112;
const LIKE_DAYS_WITHIN = 56;
const HALF_LIFE_DAYS = 28;
const FEWEST_FOR_FREE_FLOW = 72;
const FREE_FLOW_SHARE = 0.85;
const SATURDAY = 5;
const SUNDAY = 6;

/** Curves over like days: the recent working days, or the recent weekend days. */
export const LIKE = { p10: 0, median: 1, p90: 2, mean: 3 } as const;
/** Curves over one weekday. The `blend` quartiles also borrow from like days, and favour recent ones. */
export const OWN = { p20: 4, median: 5, p80: 6, mean: 7, blendP25: 8, blend: 9, blendP75: 10 } as const;
export type Curve = (typeof LIKE)[keyof typeof LIKE] | (typeof OWN)[keyof typeof OWN];

const [LIKE_CURVES, OWN_CURVES] = [Object.keys(LIKE).length, Object.keys(OWN).length];
const startOf = (curve: number, weekday: number): number =>
  SLOTS *
  (curve < LIKE_CURVES ? curve + (weekday < SATURDAY ? 0 : LIKE_CURVES) : curve + LIKE_CURVES + weekday * OWN_CURVES);
const FREE_FLOW_AT = startOf(OWN.blendP75, SUNDAY) + SLOTS;
const WEEKS_AT = FREE_FLOW_AT + 1;

/**
 * A sensor's curves by quarter hour, its free-flow speed, and the weeks that they are drawn from. A speed is one byte:
 * half miles an hour, plus one, with 0 for absent.
 */
export type Profile = Uint8Array;

const encode = (speedMph: number): number => Math.min(255, 1 + Math.round(speedMph * 2));
const decode = (byte: number): number => (byte === 0 ? Number.NaN : (byte - 1) / 2);

export interface Calendar {
  clock: Clock;
  /** Local midnights. */
  holidays: ReadonlySet<number>;
}

/** The weekday whose traffic a local time should have: a holiday's is Sunday. */
const trafficDayOf = ({ holidays }: Calendar, local: number): number =>
  holidays.has(floorTo(local, DAY)) ? SUNDAY : weekdayOf(local);

export interface SensorDay {
  midnight: number;
  weekday: number;
  /** By step, encoded. */
  speeds: Uint8Array;
}

/** The days on which a sensor had readings before an instant, in order. */
export function daysOf(series: Series, calendar: Calendar, before = Infinity): SensorDay[] {
  const days: SensorDay[] = [];
  for (let at = 0; at < series.timestamp.length && series.timestamp[at]! < before; at++) {
    const local = calendar.clock.toLocal(series.timestamp[at]!);
    const midnight = floorTo(local, DAY);
    if (midnight !== days.at(-1)?.midnight) {
      days.push({ midnight, weekday: trafficDayOf(calendar, local), speeds: new Uint8Array(STEPS_A_DAY) });
    }
    days.at(-1)!.speeds[Math.floor((local - midnight) / STEP)] = encode(series.speedMph[at]!);
  }
  return days;
}

/** The readings in and just around a slot, slowest first. The high byte is the speed, and the low byte the day. */
function samplesIn(days: SensorDay[], slot: number): Uint16Array {
  const samples = new Uint16Array(days.length * 5);
  let count = 0;
  for (let day = 0; day < days.length; day++) {
    for (let step = Math.max(0, slot * 3 - 1); step <= Math.min(STEPS_A_DAY - 1, slot * 3 + 3); step++) {
      const speed = days[day]!.speeds[step]!;
      if (speed > 0) samples[count++] = (speed << 8) | day;
    }
  }
  return samples.subarray(0, count).sort();
}

function totalWeight(samples: Uint16Array, weights: number[]): number {
  let total = 0;
  for (let at = 0; at < samples.length; at++) total += weights[samples[at]! & 255]!;
  return total;
}

function quantiles(samples: Uint16Array, weights: number[], shares: number[]): number[] {
  const total = totalWeight(samples, weights);
  let [at, below] = [0, 0];
  return shares.map((share) => {
    while (below < share * total) below += weights[samples[at++]! & 255]!;
    return total === 0 ? 0 : samples[at - 1]! >> 8;
  });
}

function mean(samples: Uint16Array, weights: number[]): number {
  let sum = 0;
  for (let at = 0; at < samples.length; at++) sum += (samples[at]! >> 8) * weights[samples[at]! & 255]!;
  return sum === 0 ? 0 : Math.round(sum / totalWeight(samples, weights));
}

function freeFlowIn(days: SensorDay[]): number {
  const speeds = Buffer.concat(days.map((day) => day.speeds)).sort();
  const absent = speeds.lastIndexOf(0) + 1;
  const count = speeds.length - absent;
  return count < FEWEST_FOR_FREE_FLOW ? 0 : speeds[absent + Math.floor(count * FREE_FLOW_SHARE)]!;
}

/** Age counts days with readings, so that a long silence does not empty a sensor's curves. */
export function profileOf(allDays: SensorDay[]): Profile {
  const recent = allDays.slice(-PROFILE_DAYS);
  const profile = new Uint8Array(WEEKS_AT + 1);
  profile[WEEKS_AT] = Math.ceil(recent.length / 7);
  profile[FREE_FLOW_AT] = freeFlowIn(recent.slice(-LIKE_DAYS_WITHIN));
  for (const weekdays of [
    [0, 1, 2, 3, 4],
    [SATURDAY, SUNDAY],
  ]) {
    const days = recent.filter((day) => weekdays.includes(day.weekday));
    const ages = days.map((day) => recent.length - recent.indexOf(day));
    const even = ages.map((age) => Number(age <= LIKE_DAYS_WITHIN));
    const decay = ages.map((age) => 0.5 ** (age / HALF_LIFE_DAYS));
    const views = weekdays.map((weekday) => ({
      weekday,
      own: days.map((day) => Number(day.weekday === weekday)),
      // Saturday says less of Sunday than Tuesday says of Wednesday.
      leaning: days.map((day, at) => decay[at]! * (day.weekday !== weekday ? 1 : weekday < SATURDAY ? 4 : 8)),
    }));
    for (let slot = 0; slot < SLOTS; slot++) {
      const samples = samplesIn(days, slot);
      if (samples.length === 0) continue;
      const write = (first: Curve, weekday: number, values: number[]): void => {
        for (let at = 0; at < values.length; at++) profile[startOf(first + at, weekday) + slot] = values[at]!;
      };
      write(LIKE.p10, weekdays[0]!, [...quantiles(samples, even, [0.1, 0.5, 0.9]), mean(samples, even)]);
      for (const { weekday, own, leaning } of views) {
        write(OWN.p20, weekday, [...quantiles(samples, own, [0.2, 0.5, 0.8]), mean(samples, own)]);
        write(OWN.blendP25, weekday, quantiles(samples, leaning, [0.25, 0.5, 0.75]));
      }
    }
  }
  return profile;
}

export const freeFlowOf = (profile: Profile | undefined): number => decode(profile?.[FREE_FLOW_AT] ?? 0);

export const weeksOf = (profile: Profile | undefined): number => profile?.[WEEKS_AT] ?? 0;

/** A place on the curves: a weekday, and a number of slots with its fraction. */
export interface Phase {
  weekday: number;
  slots: number;
}

export function phaseOf(calendar: Calendar, local: number): Phase {
  // A slot's middle reading is five minutes into it.
  return { weekday: trafficDayOf(calendar, local), slots: hourOf(local) * 4 - 1 / 3 };
}

/** A curve's speed at a phase, or so many slots from it within the same day. */
export function profileAt(profile: Profile | undefined, curve: Curve, { weekday, slots }: Phase, shift = 0): number {
  if (!profile) return Number.NaN;
  const place = Math.max(0, Math.min(SLOTS - 1, slots + shift));
  const start = startOf(curve, weekday);
  const [before, after] = [profile[start + Math.floor(place)]!, profile[start + Math.ceil(place)]!];
  return decode(before && after ? before + (after - before) * (place - Math.floor(place)) : before || after);
}
