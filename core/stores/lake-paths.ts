import { formatDate } from "../time/clock.ts";

export const dayPartition = (day: number): string => `day=${formatDate(day)}/`;

/** Where things stand in the lake. Predictors add folders of their own under the data set's. */
export const lakePaths = {
  /** What a file became. Tables with a time are partitioned by month. */
  part: (dataset: string, table: string, month: string | null, fileId: string) =>
    `${dataset}/${table}/${month ? `yyyy_mm=${month}/` : ""}${fileId}.parquet`,
  report: (dataset: string, fileId: string) => `${dataset}/reports/${fileId}.json`,
  fileQuarantine: (dataset: string, fileId: string) => `${dataset}/quarantine/files/${fileId}.parquet`,
  eventQuarantine: (dataset: string) => `${dataset}/quarantine/events/`,
  /** Under this, by `day=YYYY-MM-DD/`. A record that was delivered twice may stand in two objects. */
  streamed: (dataset: string, table: string) => `${dataset}/streamed/${table}/`,
  panelManifest: (dataset: string) => `${dataset}/panel/manifest.json`,
  panelMonth: (dataset: string, table: string, month: string) => `${dataset}/panel/${table}/yyyy_mm=${month}/`,
  description: (dataset: string) => `${dataset}/description.json`,
  shapes: (dataset: string) => `${dataset}/shapes.geojson`,
  runs: (dataset: string) => `${dataset}/runs/`,
  /** A training's plan and working files, until it is registered. */
  run: (dataset: string, run: string, predictor: string) => `${dataset}/runs/${run}/${predictor}/`,
  /** `version` may be "latest": a copy of the one that serves. */
  model: (dataset: string, predictor: string, version: string) => `${dataset}/models/${predictor}/${version}/`,
  metrics: (dataset: string, predictor: string, version: string) =>
    `${dataset}/models/${predictor}/metrics/${version}.json`,
  monitoring: (dataset: string, predictor: string) => `${dataset}/monitoring/${predictor}/`,
};

/**
 * A data set's folders where objects come and go by the thousand, and whatever goes has been merged or can be built
 * again. Their delete markers would slow every listing for a month, so they keep no old versions.
 */
export const TRANSIENT_FOLDERS = [
  "streamed",
  "panel",
  "runs",
  "demand-predictions",
  "series-predictions",
  "speed-predictions",
  "speed-shadow-predictions",
  "fare-quotes",
];

export const isTransient = (key: string): boolean => TRANSIENT_FOLDERS.includes(key.split("/")[1] ?? "");
