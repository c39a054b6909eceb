import { bufferedArchive, lakeArchive } from "../core/predictors/speed/archive.ts";
import { takeReadingEvents } from "../core/predictors/speed/take-events.ts";
import { type Duck, openDuck } from "../core/stores/duck.ts";
import { kinesisHandler } from "./wiring/handlers.ts";
import { logger, services } from "./wiring/services.ts";

let duck: Duck | undefined;

const archive = bufferedArchive(services, async (dataset, batch) => {
  duck ??= await openDuck({ memoryMb: 256 });
  await lakeArchive(services, duck)(dataset, batch);
});

export const handler = kinesisHandler(async (records) => {
  const counts = await takeReadingEvents(records, services, archive);
  logger.appendKeys({ ...counts, rss_mb: Math.round(process.memoryUsage.rss() / 2 ** 20) });
});
