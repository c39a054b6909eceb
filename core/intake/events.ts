import { readings as declared } from "../kinds/readings.ts";
import { reasonFor } from "../kinds/rules.ts";
import { clockIn } from "../time/clock.ts";
import { FURTHEST_AHEAD } from "./bounds.ts";
import { contradictionOf } from "./contradiction.ts";
import { type EventFields, eventReader, type RecordOf } from "./event-fields.ts";
import { acrossLanes, measured } from "./event-measures.ts";
import { unpackRecord } from "./formats/stream-record.ts";
import type { IntakeSettings } from "./settings.ts";
import type { Reading } from "./tables.ts";
import { isLocated } from "./values/places.ts";

export type ReadingEvent = Reading & { dataset: string };

export interface RefusedEvent {
  /** The record's position in the batch, and the event's in the record. */
  index: number;
  position: number;
  dataset: string;
  reason: string;
  /** The event as it came; base64 where it is not text. */
  payload: string;
}

type Convert<Parsed> = (fields: EventFields, event: Record<string, unknown>, at: [number, number]) => Parsed | string;

export function parseAll<Parsed extends object>(
  payloads: Uint8Array[],
  settings: IntakeSettings,
  kind: "trips" | "readings",
  recordOf: RecordOf | undefined,
  convert: Convert<Parsed>,
): { parsed: Parsed[]; refused: RefusedEvent[] } {
  const read = eventReader(settings, kind, recordOf);
  const parsed: Parsed[] = [];
  const refused: RefusedEvent[] = [];
  for (const [index, payload] of payloads.entries()) {
    for (const [position, part] of unpackRecord(payload, settings.files).entries()) {
      const refuse = (reason: string, dataset = kind === "trips" ? "trips" : "roads"): number =>
        refused.push({ index, position, dataset, reason, payload: part.text });
      if ("reason" in part) {
        refuse(part.reason);
        continue;
      }
      const fields = read(part.event);
      if ("reason" in fields) {
        refuse(fields.reason, fields.dataset);
        continue;
      }
      const { dataset } = fields.layout;
      const outcome =
        contradictionOf({ dataset, kind }, recordOf?.(dataset))?.reason ??
        convert(fields, part.event, [index, position]);
      if (typeof outcome === "string") refuse(outcome, dataset);
      else parsed.push(outcome);
    }
  }
  return { parsed, refused };
}

function toReading(fields: EventFields, now: number): ReadingEvent | string {
  const { dataset, feed } = fields.layout;
  const time = fields.time("time");
  if (time === "ambiguous") return "ambiguous_date";
  const timestamp = time && (time.isInstant ? time.ms : clockIn(feed.timeZone).instantsOf(time.ms)[0]);
  const sensorId = fields.id("sensor_id");
  const { speedMph, volume, occupancy } = measured(fields);
  const [latitude, longitude] = [fields.number("latitude"), fields.number("longitude")];
  const reason = reasonFor(declared.rules, {
    sensor_id: sensorId,
    time: time?.ms,
    timestamp,
    speed: speedMph,
    volume,
    occupancy,
    latitude,
    longitude,
    inTheFuture: (timestamp ?? 0) > now + FURTHEST_AHEAD,
  });
  if (reason) return reason;
  return {
    dataset,
    sensorId: sensorId!,
    timestamp: timestamp!,
    speedMph: speedMph!,
    ...(volume !== undefined && { volume }),
    ...(occupancy !== undefined && { occupancy }),
    ...(isLocated(latitude, longitude) ? { latitude, longitude } : {}),
  };
}

/** Every event in the records is either a reading or refused, and nothing in them can make this throw. */
export function parseReadingEvents(
  payloads: Uint8Array[],
  settings: IntakeSettings,
  now: number,
  recordOf?: RecordOf,
): { readings: ReadingEvent[]; refused: RefusedEvent[] } {
  const { parsed, refused } = parseAll(payloads, settings, "readings", recordOf, (fields, _, [index]) => {
    const reading = toReading(fields, now);
    if (typeof reading === "string") return reading;
    // Only a record's own lanes are joined, since a retry may cut batches differently.
    const station =
      fields.layout.fields.lane && JSON.stringify([index, reading.dataset, reading.sensorId, reading.timestamp]);
    return { reading, station };
  });
  const stations = Map.groupBy(parsed, ({ station }, at) => station ?? at);
  const readings = [...stations.values()].map((lanes) => {
    if (lanes.length === 1) return lanes[0]!.reading;
    return { ...lanes[0]!.reading, ...acrossLanes(lanes.map(({ reading }) => reading)) } as ReadingEvent;
  });
  return { readings, refused };
}
