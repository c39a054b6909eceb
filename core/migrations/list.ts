import { conformalFactors } from "./conformal-factors.ts";
import { datasetRecords } from "./dataset-records.ts";
import { demandArchive } from "./demand-archive.ts";
import { fileIndexes } from "./file-indexes.ts";
import { fileRuns } from "./file-runs.ts";
import type { Migration } from "./migration.ts";
import { modelRecords } from "./model-records.ts";
import { panels } from "./panels.ts";
import { placeTypes } from "./place-types.ts";
import { retiredVersions } from "./retired-versions.ts";
import { seriesSnapshots } from "./series-snapshots.ts";
import { settingsMarks } from "./settings-marks.ts";
import { speedHorizons } from "./speed-horizons.ts";

/** By the format that they lead to, in order. Formats 1 and 2 did not record their number, and share one list. */
export const MIGRATIONS: Record<number, Migration[]> = {
  3: [
    fileRuns,
    fileIndexes,
    placeTypes,
    retiredVersions,
    modelRecords,
    conformalFactors,
    speedHorizons,
    settingsMarks,
    seriesSnapshots,
    demandArchive,
    datasetRecords,
    // It runs this release's own code, so it stays last.
    panels,
  ],
};
