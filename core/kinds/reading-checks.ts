import type { Duck } from "../stores/duck.ts";
import { DAY, HOUR } from "../time/clock.ts";
import { DAY_SQL, type DayChecks, type DaySummary, known, type Numbers } from "./day-summary.ts";

const FEWEST_READINGS = 100;
// A sensor that reports by the hour can give one whole number twelve times by chance.
const STUCK = { hours: 12, readings: 72 };

async function summarise(duck: Duck, rows: string): Promise<Map<number, DaySummary>> {
  await duck.run(`CREATE OR REPLACE TABLE sensor_hours AS
    SELECT ${DAY_SQL}, epoch_ms(time) % ${DAY} // ${HOUR} AS hour, sensor_id, count(*) AS readings, min(speed) AS least,
      max(speed) AS most, sum(round(100 * speed)::BIGINT) AS hundredths, count(volume) AS volumes, count(occupancy) AS occupancies
    FROM ${rows} GROUP BY ALL`);
  const ifEnough = (value: string): string => `CASE WHEN sum(readings) >= ${FEWEST_READINGS} THEN ${value} END`;
  // Jams and snow lower the mean, and leave the fastest tenth of the hours much as they were.
  const days = await duck.all<Numbers & { day: number; sensors: number }>(
    `SELECT day, ${ifEnough("quantile_disc(hundredths / readings / 100, 0.9)")} AS speed, count(DISTINCT sensor_id) AS sensors,
       ${ifEnough("sum(volumes) / sum(readings)")} AS volume, ${ifEnough("sum(occupancies) / sum(readings)")} AS occupancy
     FROM sensor_hours GROUP BY day`,
  );
  const hours = await duck.all<{ day: number; hour: number; speed: number }>(
    "SELECT day, hour, round(sum(hundredths) / sum(readings) / 100, 2) AS speed FROM sensor_hours GROUP BY ALL",
  );
  const stuck = await duck.all<{ day: number; sensor_id: string }>(
    `SELECT DISTINCT day, sensor_id FROM sensor_hours WHERE least = most GROUP BY day, sensor_id, least
     HAVING count(*) >= ${STUCK.hours} AND (sum(readings) >= ${STUCK.readings} OR count(*) = 24) ORDER BY ALL`,
  );
  const summaries = new Map<number, Required<Pick<DaySummary, "speeds" | "stuck">> & DaySummary>();
  for (const { day, speed = null, sensors, ...filled } of days)
    summaries.set(day, {
      scales: known({ speed }),
      filled: known(filled),
      sensors,
      speeds: Array(24).fill(null),
      stuck: [],
    });
  for (const { day, hour, speed } of hours) summaries.get(day)!.speeds[hour] = speed;
  for (const { day, sensor_id } of stuck) summaries.get(day)!.stuck.push(sensor_id);
  return summaries;
}

export const READING_CHECKS: DayChecks = {
  rowsAre: "readings",
  scales: { speed: { say: (value) => `The free-flow speed is ${value} mph`, steady: true } },
  filled: { volume: "readings have a volume", occupancy: "readings have an occupancy" },
  summarise,
};
