import type { Examples } from "../../core/learning/examples.ts";
import type { History } from "../../core/panel/history.ts";
import { seriesOf } from "../../core/predictors/speed/series.ts";
import { sensorsOf } from "../../core/predictors/speed/training-window.ts";
import type { Predictor } from "../../core/serving/predictor.ts";
import { DAY, MINUTE, weekdayOf } from "../../core/time/clock.ts";

const STEP = 5 * MINUTE;
const NEIGHBOURS = 3;
/** In steps: how much later. */
const LEAD = 6;
const NAMES = Array.from({ length: NEIGHBOURS }, (_, at) => [`neighbour_${at}`, `neighbour_${at}_change`]).flat();

/** By the step at whose end it was known. */
type Deviations = Map<number, number>;

/** Each sensor's speeds, less its mean before `cut` for that half hour of a working day or a weekend. */
async function deviationsOf(history: History, cut: number): Promise<Map<string, Deviations>> {
  const ids = (await sensorsOf(history)).map(({ id }) => id);
  const all = new Map<string, Deviations>();
  for await (const { sensorId, timestamp, speedMph } of seriesOf(history, ids, { from: 0, to: Infinity })) {
    const local = timestamp.map((time) => history.clock.toLocal(time));
    const slots = local.map((time) => Math.floor((time % DAY) / (30 * MINUTE)) + (weekdayOf(time) < 5 ? 0 : 48));
    const [sums, counts] = [new Float64Array(96), new Float64Array(96)];
    for (const [at, slot] of slots.entries()) {
      if (local[at]! >= cut) break;
      sums[slot]! += speedMph[at]!;
      counts[slot]!++;
    }
    const deviationAt = (at: number): number => speedMph[at]! - sums[slots[at]!]! / counts[slots[at]!]!;
    all.set(sensorId, new Map(Array.from(timestamp, (time, at) => [Math.ceil(time / STEP), deviationAt(at)])));
  }
  return all;
}

/** The partial correlation of the other's deviation with the sensor's later one, given its own now, before the step `until`. */
function laggedCorrelation(own: Deviations, other: Deviations, until: number): number {
  let [product, ours, theirs, shared, square, ownProduct] = [0, 0, 0, 0, 0, 0];
  for (const [step, now] of own) {
    const [later, beside] = [own.get(step + LEAD), other.get(step)];
    if (step + LEAD >= until || later === undefined || beside === undefined || Number.isNaN(later + beside + now))
      continue;
    product += later * beside;
    ours += later * later;
    theirs += beside * beside;
    shared += now * beside;
    square += now * now;
    ownProduct += now * later;
  }
  const partial = product - (ownProduct * shared) / square;
  return partial / Math.sqrt((ours - ownProduct ** 2 / square) * (theirs - shared ** 2 / square)) || 0;
}

async function neighboursOf(history: History, cut: number): Promise<Map<string, Deviations[]>> {
  const [all, until] = [await deviationsOf(history, cut), history.clock.toInstant(cut) / STEP];
  return new Map(
    [...all].map(([id, own]) => {
      const others = [...all.values()].filter((other) => other !== own);
      const ranked = others.map((other) => ({ other, correlation: laggedCorrelation(own, other, until) }));
      ranked.sort((a, b) => b.correlation - a.correlation);
      return [id, ranked.slice(0, NEIGHBOURS).map(({ other }) => other)];
    }),
  );
}

function widened(examples: Examples, neighbours: Map<string, Deviations[]>): Examples {
  const [width, names] = [examples.names.length, [...examples.names, ...NAMES]];
  const features = new Float32Array(examples.count * names.length).fill(Number.NaN);
  for (let row = 0; row < examples.count; row++) {
    const origin = Math.floor((examples.time[row]! - examples.horizon[row]! * MINUTE) / STEP);
    const added = (neighbours.get(examples.place[row]!) ?? []).flatMap((other) => {
      const [now = Number.NaN, before = Number.NaN] = [
        other.get(origin) ?? other.get(origin - 1),
        other.get(origin - 3),
      ];
      return [now, now - before];
    });
    features.set(examples.features.subarray(row * width, (row + 1) * width), row * names.length);
    features.set(added, row * names.length + width);
  }
  return { ...examples, names, features };
}

/** Each example also sees the three sensors whose deviations best led its own before `cut`, in local time. */
export const withNeighbours = (predictor: Predictor, cut: number): Predictor => ({
  ...predictor,
  targetModels: async (history) =>
    (await predictor.targetModels(history)).map((each) => ({ ...each, features: [...each.features, ...NAMES] })),
  examples: async (history, request) =>
    widened(
      await predictor.examples(history, request),
      await history.cached("neighbours", () => neighboursOf(history, cut)),
    ),
});
