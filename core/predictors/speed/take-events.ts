import { parseReadingEvents } from "../../intake/events.ts";
import { recordsForEvents } from "../../panel/record/events.ts";
import { quarantineEvents } from "../../panel/streamed.ts";
import type { Services } from "../../registry/services.ts";
import type { Archive } from "./archive.ts";
import { streamSpeeds } from "./stream.ts";

/** One batch of the stream of readings: sets the bad records aside, and answers the rest. */
export async function takeReadingEvents(
  records: { id: string; data: Buffer }[],
  services: Services,
  archive: Archive,
): Promise<Record<"taken" | "repeated" | "refused", number>> {
  const { readings, refused } = parseReadingEvents(
    records.map(({ data }) => data),
    services.settings,
    Date.now(),
    await recordsForEvents(services.stores.catalog),
  );
  await quarantineEvents(
    services.stores.lake,
    refused,
    records.map(({ id }) => id),
  );
  const taken = await streamSpeeds(readings, services, archive);
  return { taken, repeated: readings.length - taken, refused: refused.length };
}
