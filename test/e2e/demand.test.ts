import { writeSampleFiles } from "../../core/sample/sample-files.ts";
import { describeDemand } from "./demand-suite.ts";

describeDemand(async (folder) => {
  const { trips } = await writeSampleFiles(folder, {
    until: "2024-02-04",
    tripDays: 34,
    readingDays: 1,
    profileFiles: 0,
  });
  return { dropped: trips[0]!, replayed: trips[1]! };
});
