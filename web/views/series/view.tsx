// The frame of every series predictor's view: its heading, what to do without a model, and where its answer comes from.
import { type ComponentChildren, type ComponentProps, Fragment, type VNode } from "preact";
import type { Client, Reply } from "../../../core/api/client.ts";
import { type Answer, useAnswer } from "../../data/answer.ts";
import { type Dataset, type Served, useHoldings, useServed } from "../../data/holdings.ts";
import { Heading } from "../../parts/layout.tsx";
import { DatasetSwitch, NoModel, Provenance } from "../../parts/predictor.tsx";
import { Answered } from "../../parts/states.tsx";
import { date, dateAndClock, localMs, MINUTE } from "../../text/times.ts";

/** What every answer of a series predictor begins with. */
export type Opening = Omit<Reply<"/demand">, "predictions">;

export interface Issue<Data> {
  predictor: string;
  served: Served;
  answer: Answer<Data | undefined>;
  /** That of the answer in sight, which stays while another data set loads. */
  dataset: Dataset | undefined;
}

/** A predictor's newest answer for the chosen data set. It is asked for again when another version serves. */
export function useIssue<Data extends Opening>(
  predictor: string,
  load: (api: Client, dataset: Dataset) => Promise<Data>,
  question: unknown[],
  everyMs = 30_000,
): Issue<Data> {
  const served = useServed(predictor);
  const asked = [predictor, served.dataset?.dataset, served.version, ...question];
  const answer = useAnswer(async (api) => served.dataset && load(api, served.dataset), asked, everyMs);
  const dataset = useHoldings().datasets.find((each) => each.dataset === answer.data?.dataset) ?? served.dataset;
  return { predictor, served, answer, dataset };
}

const reachOf = ({ data_through, step_minutes }: Opening): string =>
  data_through.includes(":")
    ? `up to ${dateAndClock(localMs(data_through) + step_minutes * MINUTE)}`
    : `through ${date(data_through)}`;

interface Props<Data> {
  title: string;
  issue: Issue<Data>;
  /** What its data is called, such as "Pickups". */
  noun: string;
  needs: Omit<ComponentProps<typeof NoModel>, "predictor">;
  controls?: ComponentChildren;
  children?(data: Data, dataset: Dataset): ComponentChildren;
}

export function SeriesView<Data extends Opening>({
  title,
  issue,
  noun,
  needs,
  controls,
  children,
}: Props<Data>): VNode {
  const { predictor, served, answer, dataset } = issue;
  return (
    <>
      <Heading
        title={title}
        controls={
          <>
            <DatasetSwitch served={served} />
            {controls}
          </>
        }
      />
      {served.dataset && dataset ? (
        <Answered answer={answer as Answer<Data>}>
          {(data) => (
            <Fragment key={`${predictor} ${data.dataset}`}>
              <Provenance
                predictor={predictor}
                dataset={dataset}
                reach={`${noun} ${reachOf(data)}`}
                version={data.model_version}
                notice={data.notice ?? data.covariate_notice}
              />
              {children?.(data, dataset)}
            </Fragment>
          )}
        </Answered>
      ) : (
        <NoModel predictor={predictor} {...needs} />
      )}
    </>
  );
}
