import type { Model, Predicted } from "../learning/model.ts";
import type { History } from "../panel/history.ts";
import type { Services } from "../registry/services.ts";
import { publishSnapshot, snapshotName } from "../stores/snapshots.ts";
import { DAY, MINUTE } from "../time/clock.ts";
import { archiveIssue } from "./archive.ts";
import { NO_FRESH_WEATHER } from "./covariates/answers.ts";
import { causeOf } from "./covariates/effects.ts";
import type { SeriesDeclaration } from "./declaration.ts";
import { comingExamples } from "./examples.ts";
import { type Frame, recentActuals } from "./frame.ts";
import type { Layout } from "./layout.ts";
import { servingFrame } from "./load.ts";
import type { Refresh } from "./output.ts";
import { pagesOf } from "./pages.ts";
import { type Issue, type NamedSeries, roundTo, seriesRows } from "./rows.ts";
import { plansOf } from "./target-models.ts";
import { shift } from "./timeline.ts";
import type { SeriesInfo } from "./view.ts";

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
    causes: layout.effects?.map(causeOf),
    covariateNotice: usesCovariates && frame.adjustments?.lacksWeather(newest) ? NO_FRESH_WEATHER : undefined,
    dataThrough: timeline.time[newest]!,
    times: steps.map((at) => timeline.time[at]!),
  };
}

const LEAST_RECENT = { duration: 2 * DAY, steps: 28 };

export const namedSeries = ({ place, name, borough }: SeriesInfo): NamedSeries => ({ series: place, name, borough });

export function issueOf({ targets: measures, output }: SeriesDeclaration, refresh: Refresh, history: History): Issue {
  const { frame, model, predicted } = refresh;
  const [targets, decimals, level] = [Object.keys(measures), output?.decimals, history.settings.intervalLevel];
  const { step } = frame.timeline;
  const past = recentActuals(
    frame,
    (output?.recent ?? Math.max(LEAST_RECENT.steps * step, LEAST_RECENT.duration)) / step,
  );
  const actualsOf = (target: string, at: number): (number | null)[] =>
    past.of(target, at).map((value) => (value && decimals?.[target] ? roundTo(value, decimals[target]) : value));
  const rows = [...seriesRows(predicted, { decimals, causes: refresh.causes })];
  const rowsOf = Map.groupBy(rows, ({ series }) => series);
  const totals = output?.totals?.(refresh, rows, level) ?? [];
  return {
    summary: {
      model_version: model.version,
      issued_at: Date.now(),
      step_minutes: step / MINUTE,
      places: history.places,
      origin: refresh.dataThrough,
      times: refresh.times,
      past_times: past.times,
      notice: model.notice,
      covariate_notice: refresh.covariateNotice,
      interval_level: level,
      targets,
      areas: totals.map(({ area }) => area),
    },
    series: frame.series.flatMap((info, at) => {
      const own = rowsOf.get(info.place);
      if (!own) return [];
      const actuals = Object.fromEntries(targets.map((target) => [target, actualsOf(target, at)]));
      return { ...namedSeries(info), actuals, rows: own };
    }),
    totals: totals.map(({ area, rows }) => ({ series: area.slug, name: area.name, borough: null, actuals: {}, rows })),
  };
}

export async function publishIssue(
  declared: SeriesDeclaration,
  history: History,
  model: Model<Layout>,
  { stores: { lake, predictions }, log }: Services,
): Promise<void> {
  const [{ dataset }, { name: predictor, output }] = [history, declared];
  const refresh = await refreshOf(declared, history, model);
  if (!refresh) return log.info("No step is complete yet, so nothing is published", { dataset, predictor });
  const issue = issueOf(declared, refresh, history);
  // The lake first: monitoring must know of everything that a user may have been told.
  await archiveIssue(predictor, issue, history, lake);
  await output?.writeFiles?.(issue, history, lake);
  const { summary, pages } = pagesOf(issue);
  await publishSnapshot(predictions, snapshotName(predictor, dataset), model.version, summary, pages);
}
