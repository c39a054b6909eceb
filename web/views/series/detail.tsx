import type { VNode } from "preact";
import type { Reply } from "../../../core/api/client.ts";
import { csvOf } from "../../../core/api/csv.ts";
import { ComingChart } from "../../charts/coming-chart.tsx";
import { useAnswer } from "../../data/answer.ts";
import { DownloadCsv, Select } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Answered } from "../../parts/states.tsx";
import { byName, inWords } from "../../text/names.ts";
import { stepName } from "../../text/steps.ts";

export type Listing = Reply<"/series/{predictor}">;

export const seriesName = ({ series_id, name }: Listing["series"][number]): string => name ?? String(series_id);

interface Props {
  listing: Listing;
  chosen: Listing["series"][number];
  onChoose(id: string): void;
}

export function SeriesDetail({ listing, chosen, onChoose }: Props): VNode {
  const { predictor, dataset, target, step_minutes, model_version, data_through } = listing;
  const { series_id } = chosen;
  const answer = useAnswer(
    (api) => api.get("/series/{predictor}/{series_id}", { predictor, series_id, dataset, target }),
    [dataset, target, series_id, model_version, data_through],
  );
  const options = listing.series
    .map((series): [string, string] => [String(series.series_id), seriesName(series)])
    .sort(([, a], [, b]) => byName(a, b));
  const { data } = answer;
  return (
    <Card
      title={seriesName(chosen)}
      about={`${inWords(target)} in each ${stepName(step_minutes)}: recent and predicted`}
      controls={
        <>
          <Select label="Series" value={String(series_id)} options={options} onChange={onChoose} />
          {data && (
            <DownloadCsv
              name={`${predictor}-${data.dataset}-${data.target}-${data.series_id}`}
              csv={() => csvOf(["time", "horizon", "prediction", "lower", "upper"], data.predictions)}
            />
          )}
        </>
      }
    >
      <Answered answer={answer}>
        {({ actuals, predictions }) => (
          <ComingChart
            label={`${inWords(target)} by ${stepName(step_minutes)} in ${seriesName(chosen)}`}
            stepMinutes={step_minutes}
            actuals={actuals}
            predictions={predictions}
          />
        )}
      </Answered>
    </Card>
  );
}
