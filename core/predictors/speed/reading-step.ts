import type { History } from "../../panel/history.ts";
import { DAY } from "../../time/clock.ts";
import { STEP } from "./track.ts";
import { sensorsOf, trainingWindow } from "./training-window.ts";

const LOOKED_AT = { sensors: 50, days: 3 };
/** What the default sample holds at five minutes and the default history. */
const MOST_SAMPLED_READINGS = 400 * 240 * 288;

/** The median time between a sensor's readings, in milliseconds, over the newest days. */
export function readingStepOf(history: History): Promise<number> {
  return history.cached("speed step", async () => {
    const to = history.clock.toLocal((await trainingWindow(history)).end);
    const from = to - LOOKED_AT.days * DAY;
    const active = (await sensorsOf(history)).filter(({ last }) => last >= from).slice(0, LOOKED_AT.sensors);
    const readings = await history.cellsOf(
      "readings",
      active.map(({ id }) => id),
      { from, to },
    );
    const [found] = await history.duck.all<{ step: number | null }>(
      `SELECT quantile_disc(gap, 0.5)::DOUBLE AS step
       FROM (SELECT timestamp - lag(timestamp) OVER (PARTITION BY sensor_id ORDER BY timestamp) AS gap FROM ${readings})`,
    );
    return found?.step || STEP;
  });
}

/** How many readings a sensor sends in five minutes; at least one. */
export const readingsPerStep = async (history: History): Promise<number> =>
  Math.max(1, Math.round(STEP / (await readingStepOf(history))));

/** A fit holds all the sample's readings in memory, so a fast feed with a long history gets fewer sensors. */
export async function sampledIdsOf(history: History): Promise<string[]> {
  const [{ hours }, rate] = [await trainingWindow(history), await readingsPerStep(history)];
  const fitting = rate > 1 ? Math.ceil(MOST_SAMPLED_READINGS / (2 * hours.length * 12 * rate)) : Infinity;
  return (await sensorsOf(history))
    .slice(0, Math.min(history.settings.speed.sampledSensors, fitting))
    .map(({ id }) => id);
}
