import { DateTime } from "luxon";
import { parseSettings } from "../../../../core/config/settings.ts";
import { inferSettings } from "../../../../core/inference/files.ts";
import { seededChance } from "../../../../core/sample/chance.ts";
import { HOUR, MINUTE } from "../../../../core/time/clock.ts";
import { at, fileOf, lines, readPath } from "../reading.ts";

// A town at Lyon's position, whose trips, counts and speeds are known, to be written out in many layouts.
const random = seededChance(7).uniform;
const pick = (values) => values[Math.floor(random() * values.length)];

export const START = at("2023-06-12 00:00:00");
const BUSY = [3, 2, 1, 1, 1, 3, 9, 20, 28, 18, 13, 14, 17, 16, 15, 17, 22, 30, 26, 18, 12, 9, 7, 5];
const HOURS = BUSY.flatMap((weight, hour) => Array(weight).fill(hour));
const hourOf = (time) => new Date(time).getUTCHours();

export const STATIONS = ["Old Mill", "Fish Market", "Opera", "North Gate", "Tannery", "Lock Keeper"].map((name, n) => ({
  ...{ name, id: String(301 + 17 * n), size: 1 + n },
  lat: Number((45.7412 + 0.0071 * n).toFixed(4)),
  lon: Number((4.8123 + 0.0093 * ((n * 4) % 7)).toFixed(4)),
}));

export const TRIPS = Array.from({ length: 240 }, () => {
  const from = pick(STATIONS);
  const to = pick(STATIONS.filter((station) => station !== from));
  const km = Number(
    ((1.15 + 0.2 * random()) * Math.hypot(111.2 * (to.lat - from.lat), 77.6 * (to.lon - from.lon))).toFixed(2),
  );
  const start = START + (24 * pick([0, 1, 2, 3]) + pick(HOURS)) * HOUR + Math.floor(60 * random()) * MINUTE;
  const minutes = Math.ceil(km * (3 + 3 * random()));
  const fare = Number((2.6 + 1.7 * km).toFixed(2));
  return {
    from,
    to,
    km,
    start,
    minutes,
    fare,
    end: start + minutes * MINUTE,
    bike: 9000 + Math.floor(40 * random()),
    luck: random(),
  };
})
  .sort((a, b) => a.start - b.start)
  .map((trip, n) => ({ ...trip, n: 70_001 + n }));

const steps = (count, step) => Array.from({ length: count }, (_, n) => START + n * step);

/** `each` has every station's figure for that time. */
function seriesOf(times, stations, figureOf) {
  return times.flatMap((time) => {
    const each = stations.map((station) => figureOf(time, station));
    return stations.map((station, n) => ({ time, station, value: each[n], each, luck: random() }));
  });
}

export const countsOf = (stations, step = HOUR, length = 72) =>
  seriesOf(steps(length, step), STATIONS.slice(0, stations), (time, { size }) =>
    Math.round((step > HOUR ? 300 : BUSY[hourOf(time)]) * size * (0.7 + 0.6 * random())),
  );

/** In km/h. */
export const speedsOf = (step = 15 * MINUTE, length = 104) =>
  seriesOf(steps(length, step), STATIONS.slice(0, 3), (time, { size }) =>
    Math.round(100 + 3 * size - 1.4 * BUSY[hourOf(time)] + 6 * random()),
  );

export const written = (time, format = "yyyy-MM-dd HH:mm:ss") =>
  DateTime.fromMillis(time, { zone: "UTC", locale: "en-US" }).toFormat(format);
export const instant = (time) => time - 2 * HOUR;

/** `header` names the cells that `cellsOf` gives. Without one, there is no header row. */
export const csvOf = (rows, header, cellsOf, mark = ",") =>
  lines(...(header ? [header] : []), ...rows.map((row, n) => cellsOf(row, n).join(mark)));

export async function infer(paths, { settings = {}, ...request } = {}) {
  const inference = await inferSettings(paths, { settings: parseSettings(settings), ...request });
  if (inference.failures[0]) throw inference.failures[0].error;
  return inference;
}

/** What `init` and then `check` make of a file. */
export async function inferAndRead(contents, request, name = "data.csv") {
  const path = fileOf(contents, name);
  const { settings, datasets } = await infer([path], request);
  const evidence = datasets.flatMap((found) => [...found.tables[0].evidence, ...found.evidence]).join("\n");
  const found = await readPath(path, { key: name, settings });
  return { ...found, evidence, own: settings.datasets[found.dataset] };
}
