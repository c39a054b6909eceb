import { collectExamples, type Example, type Examples } from "../../learning/examples.ts";
import { HOUR, type Span } from "../../time/clock.ts";
import { FEATURES, featuresOf } from "./features.ts";
import { type Hours, stepHours } from "./hours.ts";
import type { Pickups } from "./pickups.ts";
import { meanRate, type Zone, zoneOf } from "./series.ts";
import { type Band, BUSY_ZONE } from "./target-models.ts";
import { baselineAt, FLOOR, LEVEL_HOURS, usualAt } from "./usual.ts";

const MOST_FITTED = 150_000;
const zonesSeen = new WeakMap<Pickups, Zone[]>();

/** Made once for all three target models, which then share each hour's usual count. */
function zonesOf(pickups: Pickups): Zone[] {
  const zones = zonesSeen.get(pickups) ?? [...pickups.rates].map(([place, rate]) => zoneOf(place, pickups.hours, rate));
  zonesSeen.set(pickups, zones);
  return zones;
}

/** Undefined where nothing was known yet. */
function exampleOf(zone: Zone, origin: number, target: number, horizon: number): Example | undefined {
  if (origin < 0) return undefined;
  const series = zone.seenFrom(origin);
  const { usual, features } = featuresOf(series, origin, target);
  const baseline = baselineAt(series, origin, target);
  if (Number.isNaN(baseline)) return undefined;
  const lasts = series.hours.lasts[target]!;
  return {
    features,
    place: zone.place,
    time: series.hours.time[target]!,
    horizon,
    actual: zone.rate[target]! * lasts,
    baseline: baseline * lasts,
    scale: usual * lasts,
    stratum: meanRate(series, origin, LEVEL_HOURS) >= BUSY_ZONE ? 1 : 0,
  };
}

function knownIn({ time, known }: Hours, span: Span): number[] {
  return [...time.keys()].filter((at) => known[at] && time[at]! >= span.from && time[at]! < span.to);
}

/** From 0 to 1, and fixed by the zone and the hour alone, so that other rows never change which examples are drawn. */
function lotOf(place: string, time: number): number {
  let hash = time / HOUR;
  for (let at = 0; at < place.length + 2; at++) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ (place.charCodeAt(at) || 0), 0x2c1b3c6d);
  }
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

/** Every zone and known hour of the span, at the band's scored horizon; or about `enough`, drawn evenly. */
export function scoredExamples(pickups: Pickups, { scored }: Band, span: Span, enough = Infinity): Examples {
  const [zones, targets] = [zonesOf(pickups), knownIn(pickups.hours, span)];
  const all = zones.length * targets.length;
  const examples = collectExamples(FEATURES, Math.min(all, Math.ceil(1.05 * enough)));
  for (const target of targets) {
    const origin = stepHours(pickups.hours, target, -scored);
    for (const zone of zones) {
      if (all > enough && lotOf(zone.place, pickups.hours.time[target]!) >= enough / all) continue;
      const next = exampleOf(zone, origin, target, scored);
      if (next) examples.add(next);
    }
  }
  return examples.done();
}

/** Most hours in most zones are nearly empty, so a few of those are drawn to stand for the rest. */
export function fittedExamples(pickups: Pickups, { horizons }: Band, span: Span): Examples {
  const { hours } = pickups;
  const [zones, targets] = [zonesOf(pickups), knownIn(hours, span)];
  const chanceOf = (zone: Zone, target: number): number => {
    const usual = usualAt(zone.seenFrom(target - 48), target);
    return usual > Math.fround(FLOOR) ? Math.min(1, (usual + 0.02) / 3) : 0;
  };
  let expected = 0;
  for (const zone of zones) for (const target of targets) expected += chanceOf(zone, target);
  const thinning = Math.min(1, MOST_FITTED / expected);

  const examples = collectExamples(FEATURES);
  for (const target of targets) {
    for (const zone of zones) {
      const chance = chanceOf(zone, target);
      const drawn = lotOf(zone.place, hours.time[target]!) / (chance * thinning);
      if (!(drawn < 1)) continue;
      const horizon = horizons[Math.floor(drawn * horizons.length)]!;
      const origin = stepHours(hours, target, -horizon);
      const next = hours.known[origin] ? exampleOf(zone, origin, target, horizon) : undefined;
      // Weights of the usual count would make this a plain Poisson fit; busy hours vary more than that allows for.
      if (next) examples.add({ ...next, weight: next.scale! / (next.scale! + 3) ** 0.3 / chance });
    }
  }
  const fitted = examples.done();
  const meanWeight = fitted.weight.reduce((sum, weight) => sum + weight, 0) / fitted.count;
  return { ...fitted, weight: fitted.weight.map((weight) => weight / meanWeight) };
}

/** Every zone at each of the band's horizons from one origin, zone after zone. */
export function comingExamples(pickups: Pickups, { horizons }: Band, origin: number): Examples {
  const zones = zonesOf(pickups);
  const targets = horizons.map((horizon) => stepHours(pickups.hours, origin, horizon));
  const examples = collectExamples(FEATURES, zones.length * horizons.length);
  for (const zone of zones) {
    horizons.forEach((horizon, at) => {
      const next = exampleOf(zone, origin, targets[at]!, horizon);
      if (next) examples.add(next);
    });
  }
  return examples.done();
}
