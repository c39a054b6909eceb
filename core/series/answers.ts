import type { History } from "../panel/history.ts";
import type { Predictor } from "../serving/predictor.ts";
import type { Span } from "../time/clock.ts";
import { archiveOf, STANDARD_PROJECTION, servedQuery } from "./archive.ts";
import type { SeriesDeclaration } from "./declaration.ts";
import type { Layout } from "./layout.ts";
import { newestFrame } from "./load.ts";
import { namedSeries, publishIssue } from "./publish.ts";
import { seriesRows } from "./rows.ts";
import type { LogQuery } from "./served.ts";

type Answers = Pick<Predictor<Layout>, "publish" | "routes" | "listing" | "backtest"> &
  Required<Pick<Predictor, "logs">> & { servedQuery(history: History, span: Span, layout: Layout): Promise<LogQuery> };

/** How a declared predictor's rows reach its users: published, served, and from a backtest. */
export function answersOf(declared: SeriesDeclaration): Answers {
  const { name, title = name, targets, output } = declared;
  const projection = output?.projection ?? STANDARD_PROJECTION;
  return {
    publish: (history, model, services) => publishIssue(declared, history, model, services),
    logs: [archiveOf(name), ...(output?.logs ?? [])],
    servedQuery: async (_history, span, layout) => servedQuery(declared, span, layout),
    routes: output?.routes ?? [],
    ...(!output && { listing: { title, targets: Object.keys(targets) } }),
    backtest: {
      hasQuantiles: true,
      columns: ({ places }, levels = []) => ({ ...projection.columns(places), ...projection.scoredColumns(levels) }),
      async rows(predicted, { version, statistics: layout }, history, levels = []) {
        const series = (await newestFrame(declared, history, layout)).series.map(namedSeries);
        const about = { model_version: version, issued_at: Date.now(), step_minutes: layout.stepMinutes };
        const rows = seriesRows(predicted, { decimals: output?.decimals });
        return projection.rows(rows, { ...about, places: history.places, series }, levels);
      },
    },
  };
}
