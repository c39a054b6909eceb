import { IMPOSSIBLE_MPH } from "../kinds/readings.ts";
import { FIRST_FAULT_CODE } from "./bounds.ts";
import { type EventFields, roundOff } from "./event-fields.ts";

export function inUnits(value: number | undefined, { layout }: EventFields): number | undefined {
  return value === undefined || layout.unitFactor === 1 ? value : roundOff(value * layout.unitFactor);
}

type Measured = { [Name in "speedMph" | "volume" | "occupancy"]?: number | undefined };

/** As `kinds/lanes.ts` joins a file's lanes. */
export function acrossLanes(lanes: Measured[]): Measured {
  const given = (name: keyof Measured): number[] => lanes.flatMap((lane) => lane[name] ?? []);
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const mean = (values: number[]): number | undefined =>
    values.length > 0 ? roundOff(sum(values) / values.length) : undefined;
  const moving = lanes.filter(({ speedMph }) => speedMph !== undefined);
  const vehicles = sum(moving.map(({ volume = 0 }) => volume));
  const weighted = sum(moving.map(({ speedMph, volume = 0 }) => speedMph! * volume));
  return {
    speedMph: vehicles > 0 ? roundOff(weighted / vehicles) : mean(given("speedMph")),
    volume: given("volume").length > 0 ? sum(given("volume")) : undefined,
    occupancy: mean(given("occupancy")),
  };
}

/** What a detector measured: speed in mph, and nothing for each stand-in. Several fields of speeds are lanes. */
export function measured(fields: EventFields): Measured {
  const known = (value: number | undefined): number | undefined => (value! < 0 ? undefined : value);
  const speeds = fields.numbers("speed").map((speed) => {
    if (fields.layout.feed.noReading?.includes(speed!)) return undefined;
    return speed! >= FIRST_FAULT_CODE ? speed : inUnits(speed, fields);
  });
  if (speeds.length === 1)
    return {
      speedMph: speeds[0],
      volume: known(fields.number("volume")),
      occupancy: known(fields.number("occupancy")),
    };
  const [volumes, occupancies] = [fields.numbers("volume"), fields.numbers("occupancy")];
  return acrossLanes(
    speeds.map((speed, lane) => ({
      speedMph: speed! <= 0 || speed! > IMPOSSIBLE_MPH ? undefined : speed,
      volume: known(volumes[lane]),
      occupancy: known(occupancies[lane]),
    })),
  );
}
