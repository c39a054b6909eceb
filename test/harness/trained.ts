import { writeSampleFiles } from "../../core/sample/sample-files.ts";
import { fixture } from "./fixture.ts";

/**
 * Fitted forecast and speed models, on generated data: trips of April and May 2025, and four sensors' readings of June's
 * last ten days. `files` also has June's trips and the hour of readings that comes next, which it has not seen.
 */
export const trainedSample = fixture("sample", { predictors: ["forecast", "speed"] }, async (host, folder) => {
  const size = { tripDays: 91, tripsPerDay: 500, readingDays: 10, sensors: 4, profileFiles: 0 };
  const files = await writeSampleFiles(folder, size);
  await host.json("drop", files.zones, ...files.trips.slice(0, 2), files.sensors, files.readings, "--wait");
  return files;
});
