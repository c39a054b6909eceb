// The data checks on every real data set. None of it is faulty, so none may be held.
import { globSync } from "node:fs";
import { join } from "node:path";
import { note } from "../cli/terminal/output.ts";
import { parseSettings } from "../core/config/settings.ts";
import { inferSettings } from "../core/inference/files.ts";
import { lakeOfFiles } from "../core/local/files.ts";
import { describeHold } from "../core/panel/checks/holds.ts";
import { holdsIn } from "../core/panel/checks/standing.ts";
import { REFERENCE_KINDS } from "../core/panel/files.ts";
import { realData } from "./harness/real-data.ts";
import { checked, SMALL, skipped } from "./harness/report.ts";

/** Files that are read together. */
const PATTERNS = [
  "taxi/yellow/area_daily_*",
  "taxi/{reference/*.zip,eras/*}",
  "taxi/yellow/zone_hourly_*",
  "taxi/zip/*",
  "taxi/green/*",
  "traffic/metr-la/metr_la_*",
  "traffic/deldot/*",
  "cities/jersey-city*/*",
  ...["seoul", "new-york", "montreal", "chicago", "helsinki", "louisville"].map((city) => `cities/${city}/*`),
];

const folder = realData(".");
if (!folder) skipped("The real data is absent: set STREETCAST_REAL_DATA");
for (const pattern of folder ? PATTERNS.slice(0, SMALL ? 1 : undefined) : []) {
  const paths = globSync(join(folder!, pattern)).sort();
  const { settings, failures } = await inferSettings(paths, { settings: parseSettings(), onlyUnknown: true });
  if (failures[0]) throw failures[0].error;
  await using local = await lakeOfFiles(paths, settings);
  const datasets = local.files.flatMap(({ kind, dataset }) => (REFERENCE_KINDS.includes(kind) ? [] : dataset));
  for (const dataset of new Set(datasets)) {
    const holds = holdsIn(local.manifest({ dataset }), settings);
    for (const hold of holds) note(describeHold(hold));
    checked(`${pattern}: nothing of ${dataset} is held`, holds.length === 0);
  }
}
