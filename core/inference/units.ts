import { type DistanceUnit, distanceUnitIn, type SpeedUnit, speedUnitIn } from "../intake/values/units.ts";
import { IMPOSSIBLE_MPH } from "../kinds/readings.ts";
import { HOUR } from "../time/clock.ts";
import { says } from "./clues.ts";
import type { Roles } from "./inquiry.ts";
import { straightKm } from "./points.ts";
import { type Column, finite, quantile, type Sample } from "./sample.ts";
import { timeOf } from "./times.ts";

export type Guess<Unit> = [unit: Unit, because: string];

const IN_MILES = ["US", "GB", "PR", "GU", "VI", "LR", "MM"];

/** Such a unit is not written down, so that it is guessed again once the time zone is known. */
export const NOTHING_TELLS = "that is the default, and nothing in the file tells";

function byCountry<Unit>(country: string | undefined, imperial: Unit, metric: Unit): Guess<Unit> {
  if (!country) return [imperial, NOTHING_TELLS];
  return [
    IN_MILES.includes(country) ? imperial : metric,
    `that is the custom in its time zone, and nothing in the file tells`,
  ];
}

/** Each trip's hours, from its two times or from a column of seconds or minutes. */
function hoursTaken({ columns }: Sample, { fields }: Roles): number[] {
  if (fields.dropoff_time) {
    const [start, end] = [timeOf(fields.pickup_time!), timeOf(fields.dropoff_time)];
    return end.ms.map((ms, row) => (ms - start.ms[row]!) / HOUR);
  }
  const duration = columns.find((column) => column.isNumber && says(column, "duration"));
  const perHour = duration && quantile(duration.numbers, 0.5) > 120 ? 3600 : 60;
  return duration?.numbers.map((value) => value / perHour) ?? [];
}

export function distanceUnitOf(sample: Sample, roles: Roles, country: string | undefined): Guess<DistanceUnit> {
  const { fields } = roles;
  const { name, numbers } = fields.distance![0]!;
  const named = distanceUnitIn(name);
  if (named) return [named, "its name says so"];
  const per = (divisors: number[], least: number): number[] =>
    finite(numbers.map((value, row) => (value > 0 && divisors[row]! > least ? value / divisors[row]! : Number.NaN)));
  const [from, to] = (["pickup", "dropoff"] as const).map((end) => ({
    latitude: fields[`${end}_latitude`]?.[0],
    longitude: fields[`${end}_longitude`]?.[0],
  }));
  const isPoint = (point: typeof from): point is { latitude: Column; longitude: Column } =>
    Boolean(point?.latitude && point.longitude);
  const detours = isPoint(from) && isPoint(to) ? per(straightKm(from, to), 0.3) : [];
  if (detours.length >= 8) {
    // No road is shorter than the straight line, and the more direct trips are within half as much again.
    const detour = quantile(detours, 0.25);
    const unit = detour > 2800 ? "ft" : detour > 100 ? "m" : detour < 0.98 ? "miles" : "km";
    const isTelling = detour > 100 || (detour > 0.5 && detour < 1.7);
    if (isTelling)
      return [unit, `direct trips have ${detour.toFixed(detour > 100 ? 0 : 2)} of it to each km between their ends`];
  }
  const [pace, middle] = [quantile(per(hoursTaken(sample, roles), 0), 0.5), quantile(numbers.filter(Boolean), 0.5)];
  if (pace > 500) return ["m", `trips cover ${Math.round(pace)} of it in an hour`];
  if (middle > 150) return ["m", `the median trip has ${Math.round(middle)} of it`];
  return byCountry<DistanceUnit>(country, "miles", "km");
}

export function speedUnitOf(speeds: Column[], country: string | undefined): Guess<SpeedUnit> {
  const named = speedUnitIn(speeds[0]!.name);
  if (named) return [named, "its name says so"];
  const standIns = standInsOf(speeds);
  const sound = speeds.flatMap(({ numbers }) =>
    numbers.filter((value) => value > 0 && value < IMPOSSIBLE_MPH && !standIns.includes(value)),
  );
  const fast = quantile(sound, 0.85);
  return fast > (IN_MILES.includes(country ?? "") ? 95 : 82)
    ? ["km/h", `one reading in seven is over ${Math.floor(fast)}`]
    : byCountry<SpeedUnit>(country, "mph", "km/h");
}

/** Codes such as 199 that recur far above every real speed. Those that no vehicle reaches need no setting. */
export function standInsOf(speeds: Column[]): number[] {
  const all = speeds.flatMap(({ numbers }) => numbers.filter((value) => value > 0 && value < 250));
  const top = quantile(all, 1);
  const rest = all.filter((value) => value < top);
  const isCode = /^(99|99\.9+|127|128|199|200|199\.9+|2\d\d)$/.test(String(top));
  return isCode && all.length - rest.length >= 2 && new Set(rest).size >= 5 && top > 1.2 * quantile(rest, 1)
    ? [top]
    : [];
}
