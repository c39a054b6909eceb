import type { ComponentChildren, VNode } from "preact";
import type { Reply } from "../../../core/api/client.ts";
import { HeatMap } from "../../charts/heat-map.tsx";
import { useAnswer } from "../../data/answer.ts";
import type { Dataset } from "../../data/holdings.ts";
import { loadZones, type Zone } from "../../data/zones.ts";
import { DownloadCsv, Select, Switch } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Empty } from "../../parts/states.tsx";
import { Stepper } from "../../parts/stepper.tsx";
import { useChoice } from "../../shell/address.ts";
import { optionsByName } from "../../text/names.ts";
import { type PlaceWords, wordsFor } from "../../text/places.ts";
import { lengthOf, stepName } from "../../text/steps.ts";
import { clock, dayAndClock, weekday } from "../../text/times.ts";
import { SeriesCard } from "../series/card.tsx";
import { SeriesView, useIssue } from "../series/view.tsx";
import { StepMap } from "./step-map.tsx";

const LIMITS = ["10", "25", "50"];
const COLUMNS = 24;

interface BusiestProps {
  demand: Reply<"/demand">;
  words: PlaceWords;
  controls: ComponentChildren;
  chosen: string;
  onChoose(id: string): void;
}

/** The heat map, a screenful of steps at a time. The download holds them all. */
function Busiest({
  demand: { dataset, predictions, step_minutes },
  words,
  controls,
  chosen,
  onChoose,
}: BusiestProps): VNode {
  const [chosenStart, setStart] = useChoice("from");
  const zones = [...Map.groupBy(predictions, (row) => String(row.zone_id))];
  const times = zones[0]![1].map(({ hour }) => hour);
  const starts = times.filter((_, at) => at % COLUMNS === 0);
  // The pages begin a step later with each new step of data, so a time picks the page that holds it.
  const start = starts.findLast((time) => time <= (chosenStart ?? "")) ?? starts[0]!;
  const shown = <Cell,>(cells: Cell[]): Cell[] => cells.slice(times.indexOf(start)).slice(0, COLUMNS);
  return (
    <Card
      title={`The next ${lengthOf(times.length * step_minutes)}`}
      about={`Predicted pickups in each ${stepName(step_minutes)}, in the busiest ${words.many}`}
      controls={
        <>
          <Stepper
            label="Period"
            value={start}
            options={starts.map((time) => [time, dayAndClock(time)])}
            onChange={setStart}
          />
          {controls}
          <DownloadCsv
            name={`demand-${dataset}-${times[0]!.slice(0, 13)}`}
            columns={["hour", "zone_id", "zone", "borough", "predicted_trips", "lower", "upper"]}
            rows={predictions}
          />
        </>
      }
    >
      <HeatMap
        label={`Predicted pickups by ${words.one} and ${stepName(step_minutes)}`}
        unit="Pickups"
        skew={2}
        scaleTo={predictions}
        columns={shown(times).map((time) => ({ clock: clock(time), above: weekday(time) }))}
        rows={zones.map(([id, cells]) => ({ id, name: words.nameOf(cells[0]!), cells: shown(cells) }))}
        chosen={chosen}
        onChoose={onChoose}
      />
    </Card>
  );
}

function Places({
  demand,
  dataset,
  controls,
}: Pick<BusiestProps, "demand" | "controls"> & { dataset: Dataset }): VNode {
  const [chosenId, choose] = useChoice("zone");
  const named = useAnswer((api) => loadZones(api, dataset), [demand.model_version, dataset.place_type]).data;
  const [words, isSingle] = [wordsFor(dataset), dataset.place_type === "single"];
  const busiest = demand.predictions.map((row) => ({ id: String(row.zone_id), name: words.nameOf(row) }));
  if (!busiest[0]) return <Empty title={`No ${words.one} has had a pickup lately`} />;
  const withId = (wanted?: string): Omit<Zone, "borough"> | undefined =>
    [...(named ?? []), ...busiest].find(({ id }) => id === wanted);
  const { id, name } = withId(chosenId) ?? withId(busiest[0].id)!;
  const choice = { chosen: id, onChoose: choose };
  const card = (
    <SeriesCard
      issue={demand}
      name={name}
      measure={{ name: "Pickups" }}
      load={(api) => api.get("/demand/{zone_id}", { zone_id: id, dataset: demand.dataset })}
      question={[id]}
      stepsOf={({ actuals, predictions }) => ({
        actuals: actuals.map(({ hour, trips }) => ({ time: hour, value: trips })),
        predictions: predictions.map((row) => ({ ...row, time: row.hour, prediction: row.predicted_trips })),
      })}
      large={isSingle || dataset.has_shapes}
      controls={(data) =>
        isSingle
          ? data && (
              <DownloadCsv
                name={`demand-${demand.dataset}-${demand.data_through.slice(0, 13)}`}
                columns={["hour", "predicted_trips", "lower", "upper"]}
                rows={data.predictions}
              />
            )
          : named && <Select label={words.title} value={id} options={optionsByName(named)} onChange={choose} />
      }
    />
  );
  return (
    <>
      {!isSingle && <Busiest demand={demand} words={words} controls={controls} {...choice} />}
      {dataset.has_shapes ? (
        <div class="columns">
          <StepMap dataset={dataset} demand={demand} {...choice} />
          {card}
        </div>
      ) : (
        card
      )}
    </>
  );
}

export function ComingDemand(): VNode {
  const [chosenLimit, setLimit] = useChoice("zones");
  const limit = LIMITS.find((each) => each === chosenLimit) ?? LIMITS[0]!;
  const issue = useIssue("demand", (api, { dataset }) => api.get("/demand", { limit: Number(limit), dataset }), [
    limit,
  ]);
  const options = LIMITS.map((each): [string, string] => [each, `Top ${each}`]);
  return (
    <SeriesView
      title="Demand"
      issue={issue}
      noun="Pickups"
      needs={{ kinds: ["trips", "counts"], files: "a few weeks of trips or hourly counts", example: "trips.parquet" }}
    >
      {(demand, dataset) => (
        <Places
          demand={demand}
          dataset={dataset}
          controls={
            <Switch label={`How many ${wordsFor(dataset).many}`} value={limit} options={options} onChange={setLimit} />
          }
        />
      )}
    </SeriesView>
  );
}
