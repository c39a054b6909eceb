import type { ComponentChildren, VNode } from "preact";
import type { Client } from "../../../core/api/client.ts";
import { DAYS, hoursIn } from "../../charts/axes.ts";
import { LARGE_HEIGHT, SeriesChart } from "../../charts/series-chart.tsx";
import { useAnswer } from "../../data/answer.ts";
import { useRangeName } from "../../data/holdings.ts";
import { Card } from "../../parts/layout.tsx";
import { Answered } from "../../parts/states.tsx";
import { type Affected, remarkOn } from "../../text/effects.ts";
import { amount, type Format, short } from "../../text/numbers.ts";
import { stepName } from "../../text/steps.ts";
import { DAY, localMs, MINUTE } from "../../text/times.ts";
import type { Opening } from "./view.tsx";

/** One series and target. Times are local, as the API gives them. */
interface Steps {
  actuals: { time: string; value: number | null }[];
  predictions: ({ time: string; prediction: number; lower: number; upper: number } & Affected)[];
}

interface Props<Data> {
  /** The series is fetched again when this is another issue. */
  issue: Opening;
  name: string;
  measure: { name: string; show?: Format; brief?: Format };
  /** In place of the usual words under the name, and of the chart's. */
  about?: string;
  label?: string;
  load(api: Client): Promise<Data>;
  question: unknown[];
  stepsOf(data: Data): Steps;
  controls?(data: Data | undefined): ComponentChildren;
  /** A time to mark. */
  now?: string;
  large?: boolean;
}

/** One series' recent steps, and its coming ones with their interval. */
export function SeriesCard<Data>({ issue, name, measure, load, question, stepsOf, ...given }: Props<Data>): VNode {
  const answer = useAnswer(load, [issue.dataset, issue.model_version, issue.data_through, ...question]);
  const [band, step, isDaily] = [useRangeName(), stepName(issue.step_minutes), issue.step_minutes * MINUTE >= DAY];
  const chartOf = ({ actuals, predictions }: Steps): VNode => (
    <SeriesChart
      label={given.label ?? `${measure.name} by ${step} in ${name}`}
      x={isDaily ? DAYS : hoursIn()}
      show={measure.show ?? amount}
      showTick={measure.brief ?? short}
      band={band}
      now={given.now === undefined ? undefined : localMs(given.now)}
      height={given.large ? LARGE_HEIGHT : 228}
      series={[
        { name: "Actual", role: "actual", points: actuals.map(({ time, value }) => ({ x: localMs(time), y: value })) },
        {
          name: isDaily ? "Forecast" : "Predicted",
          role: "model",
          points: predictions.map(({ time, prediction, lower, upper, ...row }) => ({
            x: localMs(time),
            y: prediction,
            lower,
            upper,
            remark: remarkOn(row),
          })),
        },
      ]}
    />
  );
  return (
    <Card
      title={name}
      about={given.about ?? `${measure.name} in each ${step}: recent and predicted`}
      controls={given.controls?.(answer.data)}
    >
      <Answered answer={answer}>{(data) => chartOf(stepsOf(data))}</Answered>
    </Card>
  );
}
