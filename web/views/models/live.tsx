import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { DAYS } from "../../charts/axes.ts";
import { type Point, SeriesChart } from "../../charts/series-chart.tsx";
import { type Model, useHoldings } from "../../data/holdings.ts";
import { Switch } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Empty, Notice } from "../../parts/states.tsx";
import { inWords } from "../../text/names.ts";
import { counted, percent, score, short, sum } from "../../text/numbers.ts";
import { date, localMs } from "../../text/times.ts";
import { errorText } from "./standing.tsx";

type Day = Model["live"]["days"][number];

/** Where two versions served on one day, the one with more of its examples stands for it. */
const oneADay = (days: Day[]): Day[] =>
  [...Map.groupBy(days, ({ day }) => day).values()].map((own) =>
    own.reduce((a, b) => (b.examples >= a.examples ? b : a)),
  );

const pointsOf = (days: Day[], field: "error" | "baseline_error" | "coverage" | "drift"): Point[] =>
  days.map((day) => ({ x: localMs(day.day), y: day[field] }));

export function LiveScores({ model: { live } }: { model: Model }): VNode {
  const { interval_level, drift_limit } = useHoldings();
  const targets = [...new Set(live.days.map(({ target }) => target))];
  const [asked, setTarget] = useState<string>();
  const target = targets.find((each) => each === asked) ?? targets[0];
  const [served, shadow] = ["prod", "shadow"].map((role) =>
    oneADay(live.days.filter((day) => day.target === target && day.role === role)),
  ) as [Day[], Day[]];
  const newest = served.at(-1);
  if (!newest) {
    return (
      <Empty title="No live scores yet">
        Once data arrives for a time that was predicted, each day's error, coverage and drift are shown here.
      </Empty>
    );
  }
  const { metric } = newest;
  const beaten = served.filter(({ skill }) => (skill ?? 0) > 0).length;
  const covered = served.filter(({ coverage }) => coverage !== null);
  const coverage = sum(covered.map((day) => day.coverage! * day.examples)) / sum(covered.map((day) => day.examples));
  const drifted = served.findLast(({ drift }) => drift !== null);

  return (
    <>
      {live.signals.map(({ since, until, version, detail }) => (
        <Notice key={`${version} ${since}`}>
          {version}, {date(since)} to {date(until)}: {detail}
        </Notice>
      ))}
      <Card
        title={`Live error (${metric.toUpperCase()})`}
        about={`Better than the baseline on ${beaten} of ${counted(served.length, "day")}, through ${date(newest.day)}`}
        controls={
          targets.length > 1 && (
            <Switch
              label="Target"
              value={newest.target}
              options={targets.map((each) => [each, inWords(each)])}
              onChange={setTarget}
            />
          )
        }
      >
        <SeriesChart
          label={`Live error of ${newest.target} against the baseline`}
          x={DAYS}
          show={(error) => errorText(metric, error)}
          showTick={metric === "wape" ? percent : short}
          height={220}
          series={[
            { name: "Model", role: "model", points: pointsOf(served, "error") },
            { name: "Baseline", role: "contrast", points: pointsOf(served, "baseline_error") },
            ...(shadow.length > 0
              ? [{ name: "Staging, in shadow", role: "actual" as const, points: pointsOf(shadow, "error") }]
              : []),
          ]}
        />
      </Card>
      <div class="columns">
        <Card
          title="Coverage"
          about={`${percent(coverage)} of actual values fell in their range${live.widening === 1 ? "" : `. Ranges are now scaled by ${score(live.widening)}`}`}
        >
          <SeriesChart
            label="Coverage by day"
            x={DAYS}
            show={percent}
            fromZero={false}
            height={170}
            level={{ y: 100 * interval_level, name: "Target" }}
            series={[{ name: "Coverage", role: "model", points: pointsOf(served, "coverage") }]}
          />
        </Card>
        <Card title="Drift" about={drifted && `Of the input that moved most each day: lately ${drifted.drift_feature}`}>
          {drifted ? (
            <SeriesChart
              label="Drift by day"
              x={DAYS}
              show={score}
              showTick={short}
              height={170}
              level={{ y: drift_limit, name: "Limit" }}
              series={[{ name: "Population stability index", role: "model", points: pointsOf(served, "drift") }]}
            />
          ) : (
            <Empty title="Too few predictions a day to measure drift" />
          )}
        </Card>
      </div>
    </>
  );
}
