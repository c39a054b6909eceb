import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { startLocalFitter } from "../../cli/fitter.ts";
import { newToken } from "../../core/api/tokens.ts";
import { parseSettings } from "../../core/config/settings.ts";
import { loadModel } from "../../core/learning/bundle.ts";
import { within } from "../../core/learning/ensemble.ts";
import { collectExamples, matrixFor } from "../../core/learning/examples.ts";
import { fitPart } from "../../core/learning/fit-part.ts";
import { lakeOfFiles } from "../../core/local/files.ts";
import { lookUpOnline } from "../../core/panel/feature-store/online.ts";
import { refreshOnline } from "../../core/panel/feature-store/online-files.ts";
import { filedDayKey } from "../../core/panel/feature-store/online-items.ts";
import { openHistory } from "../../core/panel/open.ts";
import { FEATURE_NAMES, fareExample } from "../../core/predictors/fare/features.ts";
import { fare } from "../../core/predictors/fare/index.ts";
import type { FareStatistics } from "../../core/predictors/fare/statistics.ts";
import { targetModelFor } from "../../core/predictors/fare/target-models.ts";
import type { FareTrip } from "../../core/predictors/fare/trip.ts";
import { moveAlias, settleMoves } from "../../core/registry/aliases.ts";
import { BUNDLE_FILES, folderOf, type VersionSummary } from "../../core/registry/versions.ts";
import { folderLake } from "../../core/stores/folder-lake.ts";
import { putJson } from "../../core/stores/lake.ts";
import { memoryTable, type Partitions } from "../../core/stores/memory-table.ts";
import { formatTime } from "../../core/time/clock.ts";

/** One trip, as each server is asked for it. */
export interface Question {
  trip: string;
  features: string;
  /** The fare that an output of the bare model stands for. */
  fareOf(output: number): number;
}

export interface Prepared {
  token: string;
  /** The model's folder, as a key's prefix in the lake at `folder`. */
  models: string;
  /** The file of the model that gives the fare. */
  onnx: string;
  tables: Record<"catalog" | "online", Partitions>;
  questions: Question[];
}

const VERSION = "bench";
const INPUTS = "distance";
const TRIPS = 1000;

/** Fits fare on the files, and leaves in `folder` all that the server reads. */
export async function prepareQuotes(paths: string[], folder: string): Promise<Prepared> {
  const settings = parseSettings();
  await using local = await lakeOfFiles(paths, settings);
  await using history = await openHistory(local.lake, local.manifest(), settings);
  await using fitter = await startLocalFitter();
  const id = { dataset: history.dataset, predictor: fare.name };
  const targetModel = targetModelFor(INPUTS, settings);
  const [lake, models] = [folderLake(folder), folderOf(id, VERSION)];
  const validation = (await fare.validation(history))!;
  const log = { info() {}, warn() {} };
  const { final } = await fitPart({
    predictor: fare,
    history,
    validation,
    part: targetModel.part,
    fitter,
    log,
    lake,
    folder: models,
  });
  await putJson(lake, models + BUNDLE_FILES.final, final);
  const { members } = final.target_models[targetModel.name]!;
  if (members.length !== 1 || !members[0]!.fit)
    throw new Error("No single model won on these files, so there is none to give MLflow.");
  const { file, features } = members[0]!.fit;

  const tables = { catalog: {}, online: {}, token: newToken() };
  const data = { rows: 0, places: history.places, time_zone: history.timeZone };
  const to = { ...id, version: VERSION, data } as VersionSummary;
  await moveAlias(memoryTable(tables.catalog), { alias: "prod", to, by: "bench", why: "To be timed" });
  await settleMoves(memoryTable(tables.catalog), id, VERSION, "make");
  await refreshOnline(history, local.lake, memoryTable(tables.online), settings.fare.onlineDays);
  await writeFile(join(folder, "tables.json"), JSON.stringify(tables));
  const filedDays = (tables.online as Partitions)[filedDayKey(history.dataset, "", 0).pk];
  await writeFile(join(folder, models, "filed-days.json"), JSON.stringify(filedDays));

  await history.load("trips");
  const newest = await history.duck.all<Omit<FareTrip, "minutes" | "windows">>(
    `SELECT pickup_time AS pickupTime, pickup_place AS pickupPlace, dropoff_place AS dropoffPlace, distance_miles AS miles
     FROM trips WHERE dropoff_place::INTEGER <= 263 AND distance_miles BETWEEN 0.1 AND 100 ORDER BY ALL DESC LIMIT ${TRIPS}`,
  );
  const windows = await lookUpOnline(memoryTable(tables.online), history.dataset, newest);
  await using model = await loadModel<FareStatistics>(lake, models, final, VERSION);
  const questions = newest.map((trip, at): Question => {
    const collected = collectExamples(FEATURE_NAMES[INPUTS], 1);
    collected.add(fareExample(model.statistics, INPUTS, { ...trip, minutes: Number.NaN, windows: windows[at] }));
    const examples = collected.done();
    const record = {
      PULocationID: Number(trip.pickupPlace),
      DOLocationID: Number(trip.dropoffPlace),
      tpep_pickup_datetime: formatTime(trip.pickupTime),
      trip_distance: trip.miles,
    };
    return {
      trip: JSON.stringify({ inputs: [record] }),
      // Python reads NaN, which JSON.stringify would not write.
      features: `{"inputs": [[${matrixFor(examples, features).join(", ")}]]}`,
      fareOf: (output) => within(examples.offset[0]! + examples.scale[0]! * output, targetModel.bounds),
    };
  });
  return { token: tables.token, models, onnx: join(folder, models, file), tables, questions };
}
