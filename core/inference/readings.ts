import { InputError } from "../errors.ts";
import { says } from "./clues.ts";
import { choose, type Inquiry, named, present, type Roles, stated } from "./inquiry.ts";
import type { Point } from "./points.ts";
import { type Column, shareOf } from "./sample.ts";
import { describeId, findSeriesId, isKeyedBy } from "./series.ts";
import { isDateOnly, type Time } from "./times.ts";

/** Columns that are called speeds, other than the wind's, a limit or a usual speed. */
export const calledSpeeds = (columns: Column[]): Column[] =>
  columns.filter((column) => column.isNumber && says(column, "speed") && !says(column, "weather", "otherSpeed", "id"));

/** Columns whose names differ only in a number, as "lane 1 speed" and "lane 2 speed" do. */
function numberedAlike(columns: Column[]): Column[] | undefined {
  const groups = Map.groupBy(
    columns.filter(({ words }) => /\d/.test(words)),
    ({ words }) => words.replace(/\d+/g, ""),
  );
  return [...groups.values()].find(({ length }) => length > 1);
}

async function chooseSpeed(inquiry: Inquiry, speeds: Column[]): Promise<Column[]> {
  const whole = speeds.filter(({ words }) => !/\d/.test(words));
  const lanes = whole.length === 0 && numberedAlike(speeds);
  if (lanes) return lanes;
  // Beside "speed", an "average_speed" is the usual one for the hour.
  const plain = speeds.find(({ words }) => /^(current )?speed( mph| kmh| kph| km h)?$/.test(words));
  const means = whole.filter(({ words }) => /\b(avg|average|mean|med\S*)\b/.test(words));
  return [
    plain ?? (await choose(inquiry, "speed", "the speeds", [means, whole, speeds].find(({ length }) => length > 0)!))!,
  ];
}

export async function readingRoles(
  inquiry: Inquiry,
  columns: Column[],
  time: Time,
  point: Point | undefined,
  speeds: Column[],
): Promise<Roles> {
  const { evidence } = inquiry;
  if (isDateOnly(time))
    throw new InputError(
      `speeds need a time of day, and ${named(time.columns)} has only dates. Name its column in columns.time.`,
    );
  const speed = stated(inquiry, "speed") ?? (await chooseSpeed(inquiry, speeds));
  const others = columns.filter((column) => !speeds.includes(column) && !speed.includes(column));
  const id = await findSeriesId(inquiry, "sensor_id", others, time);
  if (!id && speed.length === 1 && (await isKeyedBy(inquiry, time))) {
    evidence.push(
      `No column holds sensors, so this is one, called ${named(speed)}. Give each such file its own data set.`,
    );
    return { kind: "readings", fields: { time: time.columns }, series: speed };
  }
  if (!id) throw new InputError(`${named(speed)} holds speeds, and no column says which sensor each is from.`);
  const lane = others.find((column) => says(column, "lane") && column.distinct.size > 1);
  const key = lane ? [id, lane] : [id];
  const direction = others.find((column) => says(column, "direction") && column.distinct.size > 1);
  const sensor = direction && !(await isKeyedBy(inquiry, time, ...key)) ? [id, direction] : [id];
  describeId(inquiry, "Sensors", sensor);
  if (lane || speed.length > 1) {
    evidence.push(
      `Lanes: ${named(lane ? [lane] : speed)}. A sensor's speed is their mean, weighted by volume where there is one.`,
    );
  }
  const measure = (clue: "volume" | "occupancy"): Column[] | undefined => {
    const called = others.filter((column) => column.isNumber && says(column, clue) && !says(column, "speed"));
    const counted = clue === "volume" && lane ? others.filter((column) => column.isWhole && says(column, "count")) : [];
    return speed.length > 1 ? numberedAlike(called) : [...called, ...counted].slice(0, 1);
  };
  const fields = {
    time: time.columns,
    sensor_id: sensor,
    lane,
    speed,
    volume: measure("volume"),
    occupancy: measure("occupancy"),
    ...point,
  };
  return { kind: "readings", fields: present(fields) };
}

const PEMS = { agency: "PeMS", timeZone: "America/Los_Angeles", dateOrder: "mdy", speedUnit: "mph" } as const;

/** Caltrans PeMS's station files have no header, and are known by their columns of directions and lane types. */
export function pemsRoles({ sample: { columns }, evidence }: Inquiry): Roles | undefined {
  const holds = (at: number, pattern: RegExp): boolean =>
    shareOf(columns[at]?.texts ?? [], (text) => pattern.test(text ?? "")) >= 0.9;
  const [time, station, ...rest] = columns;
  if (time?.name !== "column1" || !holds(0, /^\d\d\/\d\d\/\d{4} /) || !holds(1, /^\d{5,}$/)) return undefined;
  if (columns.length >= 12 && holds(4, /^[NSEW]$/) && holds(5, /^(ML|HV|OR|FR|FF|CD|CH)$/)) {
    evidence.push(
      "These are PeMS's station totals: no header, then a time, a station, a direction in column 5 and a lane type in column 6.",
    );
    return {
      kind: "readings",
      conventions: PEMS,
      fields: present({ time, sensor_id: station, volume: columns[9], occupancy: columns[10], speed: columns[11] }),
    };
  }
  const nth = (offset: number): Column[] => rest.filter((_, at) => at % 3 === offset);
  const areShares = nth(1).every(({ numbers }) => numbers.every((value) => !(value > 1)));
  if (
    rest.length < 3 ||
    rest.length % 3 !== 0 ||
    !areShares ||
    !rest.every(({ isNumber, filled }) => isNumber || filled === 0)
  )
    return undefined;
  evidence.push(
    "These are PeMS's raw readings: no header, then a time, a station, and a flow, an occupancy and a speed for each lane.",
  );
  return {
    kind: "readings",
    conventions: PEMS,
    fields: present({ time, sensor_id: station, volume: nth(0), occupancy: nth(1), speed: nth(2) }),
  };
}
