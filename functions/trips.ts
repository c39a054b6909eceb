import { takeTripEvents } from "../core/panel/feature-store/stream.ts";
import { kinesisHandler } from "./wiring/handlers.ts";
import { logger, services } from "./wiring/services.ts";

export const handler = kinesisHandler(async (records) => {
  logger.appendKeys(await takeTripEvents(records, services));
});
