// One profile batch, from its stored groups to both models' scores, beside Spark MLlib on the same split.
import { join } from "node:path";
import { startLocalFitter } from "../cli/fitter.ts";
import { parseSettings } from "../core/config/settings.ts";
import { historyOfFiles } from "../core/local/files.ts";
import { fitBatch } from "../core/predictors/profile/batch-fit.ts";
import { groupsSql } from "../core/predictors/profile/batches.ts";
import { type BatchFit, GROUP_COLUMNS, GROUP_KEYS, type Group } from "../core/predictors/profile/records.ts";
import { splitRows } from "../core/predictors/profile/split.ts";
import { writeSampleFiles } from "../core/sample/sample-files.ts";
import { openDuck } from "../core/stores/duck.ts";
import { copyToParquet, tableOf } from "../core/stores/parquet.ts";
import { startPeer } from "./harness/peer.ts";
import { checked, measured, SMALL } from "./harness/report.ts";
import { parquetIn } from "./harness/same-rows.ts";
import { inTurns, median } from "./harness/timing.ts";

const TURNS = SMALL ? { warmUp: 0, rounds: 1 } : { warmUp: 2, rounds: 3 };

const settings = parseSettings();
const { filesPerBatch } = settings.profile;
await using duck = await openDuck();
const sample = { tripDays: 7 * filesPerBatch, tripsPerDay: SMALL ? 100 : 4000, profileFiles: filesPerBatch };
await using history = await historyOfFiles((await writeSampleFiles(duck.folder, sample)).profile, settings);
await history.load("profile");
const groups = await history.duck.all<Group>(groupsSql("profile"));

const path = join(duck.folder, "groups.parquet");
const heldOut = new Set(splitRows(groups).test);
const marked = groups.map((group) => ({ ...group, held_out: heldOut.has(group) }));
await tableOf(duck, "groups", { ...GROUP_COLUMNS, held_out: "BOOLEAN" }, marked);
await copyToParquet(duck, "FROM groups", path);

await using fitter = await startLocalFitter();
await using spark = await startPeer("spark", "spark_profile.py", duck.folder);
let ours!: BatchFit;
let theirs!: Record<"rmse_linear" | "rmse_forest", number>;
const [ourTimes, theirTimes] = await inTurns(
  [
    async () => {
      ours = await fitBatch(await duck.all<Group>(`FROM ${parquetIn(path)} ORDER BY ${GROUP_KEYS.join(", ")}`), fitter);
    },
    async () => {
      theirs = await spark.ask({ path });
    },
  ],
  TURNS,
);

measured(`Streetcast, ${groups.length.toLocaleString("en-US")} groups`, median(ourTimes) / 1000, "s");
measured("Spark MLlib, warm", median(theirTimes) / 1000, "s");
measured("Faster than Spark MLlib", median(theirTimes) / median(ourTimes), "times", { atLeast: 3 });
measured("The forest's RMSE over Spark's", ours.rmse_forest! / theirs.rmse_forest, "times");
checked("The linear models' RMSEs are within 0.1%", Math.abs(ours.rmse_linear! / theirs.rmse_linear - 1) < 0.001);
// Each draws its own samples, and Spark splits on 32 bins a feature.
checked("The forests' RMSEs are within 15%", Math.abs(ours.rmse_forest! / theirs.rmse_forest - 1) < 0.15);
