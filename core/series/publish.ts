import type { Model, Predicted } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import type { Services } from "../registry/services.ts";
import { putRows } from "../stores/parquet.ts";
import { publishSnapshot, snapshotName } from "../stores/snapshots.ts";
import { formatTime } from "../time/clock.ts";
import { NO_FRESH_WEATHER } from "./covariates/answers.ts";
import { causeOf } from "./covariates/effects.ts";
import type { SeriesDeclaration } from "./declaration.ts";
import { comingExamples } from "./examples.ts";
import type { Frame } from "./frame.ts";
import type { Layout } from "./layout.ts";
import { servingFrame } from "./load.ts";
import type { Output, Refresh } from "./output.ts";
import { plansOf } from "./target-models.ts";
import { shift } from "./timeline.ts";

/** Undefined before a step is complete. `given` stands in for the newest frame. */
export async function refreshOf(
  declared: SeriesDeclaration,
  history: History,
  model: Model<Layout>,
  given?: Frame,
): Promise<Refresh | undefined> {
  const layout = model.statistics;
  const frame = given ?? (await servingFrame(declared, history, layout));
  const { timeline, newest } = frame;
  if (newest < 0) return undefined;
  const predicted: Predicted[] = [];
  for (const { targetModel, ...plan } of await plansOf(declared, history, layout)) {
    const examples = comingExamples({ declared, frame, ...plan });
    predicted.push({ targetModel, examples, estimates: await model.predict(targetModel, examples) });
  }
  const steps = Array.from({ length: layout.horizon }, (_, at) => shift(timeline, newest, at + 1));
  const usesCovariates = predicted.some(({ estimates }) => !estimates.isBaseline);
  return {
    frame,
    model,
    predicted,
    version: model.version,
    stepMinutes: layout.stepMinutes,
    places: history.places,
    causes: layout.effects?.map(causeOf),
    covariateNotice: usesCovariates && frame.adjustments?.lacksWeather(newest) ? NO_FRESH_WEATHER : undefined,
    dataThrough: timeline.time[newest]!,
    times: steps.map((at) => timeline.time[at]!),
  };
}

export async function publishRefresh(
  declared: SeriesDeclaration,
  { log, publication }: Required<Pick<Output, "log" | "publication">>,
  history: History,
  model: Model<Layout>,
  services: Services,
): Promise<void> {
  const { dataset, places, duck } = history;
  const refresh = await refreshOf(declared, history, model);
  const published = refresh && publication(refresh, history);
  if (!published)
    return services.log.info("No step is complete yet, so nothing is published", { dataset, predictor: declared.name });

  const { lake, predictions } = services.stores;
  const data_through = refresh.dataThrough;
  const clock = formatTime(data_through)
    .slice(11, 16)
    .replace(/:(00)?/, "");
  // The lake first: monitoring must know of everything that a user may have been told.
  await putRows(
    lake,
    duck,
    `${dataset}/${log.folder}/${log.partitionOf(data_through)}${clock}-${model.version}.parquet`,
    { ...log.columns(places), data_through: "TIMESTAMP" },
    Iterator.from(log.rows(refresh.predicted, refresh)).map((row) => ({ ...row, data_through })),
  );
  await published.writeFiles?.(lake);
  await publishSnapshot(
    predictions,
    snapshotName(declared.name, dataset),
    model.version,
    published.summary,
    published.pages,
  );
}
