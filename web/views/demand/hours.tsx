import type { ComponentChildren, VNode } from "preact";
import type { Reply } from "../../../core/api/client.ts";
import { csvOf } from "../../../core/api/csv.ts";
import { HeatMap } from "../../charts/heat-map.tsx";
import { useAnswer } from "../../data/answer.ts";
import type { Dataset } from "../../data/holdings.ts";
import { loadZones } from "../../data/zones.ts";
import { DownloadCsv, Switch } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Provenance } from "../../parts/predictor.tsx";
import { Answered, Empty } from "../../parts/states.tsx";
import { Stepper } from "../../parts/stepper.tsx";
import { useChoice } from "../../shell/address.ts";
import { filledIn } from "../../text/csv.ts";
import { type PlaceWords, wordsFor } from "../../text/places.ts";
import { lengthOf, stepName } from "../../text/steps.ts";
import { clock, dateAndClock, dayAndClock, localMs, MINUTE, weekday } from "../../text/times.ts";
import { StepMap } from "./step-map.tsx";
import { ZoneSteps } from "./zone-steps.tsx";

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
  const csv = (): string =>
    csvOf(
      filledIn(["hour", "zone_id", "zone", "borough", "predicted_trips", "lower", "upper"], predictions),
      predictions,
    );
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
          <DownloadCsv name={`demand-${dataset}-${times[0]!.slice(0, 13)}`} csv={csv} />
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

export function ComingHours({ dataset, version }: { dataset: Dataset; version: string | undefined }): VNode {
  const [chosenId, choose] = useChoice("zone");
  const [chosenLimit, setLimit] = useChoice("zones");
  const named = useAnswer((api) => loadZones(api, dataset), [version, dataset.place_type]).data;
  const limit = LIMITS.find((each) => each === chosenLimit) ?? LIMITS[0]!;
  const answer = useAnswer(
    (api) => api.get("/demand", { limit: Number(limit), dataset: dataset.dataset }),
    [limit, version],
    30_000,
  );
  const words = wordsFor(dataset);
  const limits = LIMITS.map((each): [string, string] => [each, `Top ${each}`]);
  return (
    <Answered answer={answer}>
      {(demand) => {
        const { predictions, data_through, step_minutes, model_version, notice } = demand;
        const busiest = predictions.map((row) => String(row.zone_id));
        if (!busiest[0]) return <Empty title={`No ${words.one} has had a pickup lately`} />;
        const chosen = [...busiest, ...(named ?? []).map(({ id }) => id)].find((id) => id === chosenId) ?? busiest[0];
        const choice = { chosen, onChoose: choose };
        const steps = (
          <ZoneSteps
            dataset={dataset}
            zones={named}
            id={chosen}
            stepMinutes={step_minutes}
            through={data_through}
            onChoose={choose}
          />
        );
        return (
          <>
            <Provenance
              predictor="demand"
              dataset={dataset}
              reach={`Pickups up to ${dateAndClock(localMs(data_through) + step_minutes * MINUTE)}`}
              version={model_version}
              notice={notice ?? demand.covariate_notice}
            />
            {dataset.place_type !== "single" && (
              <Busiest
                demand={demand}
                words={words}
                controls={
                  <Switch label={`How many ${words.many}`} value={limit} options={limits} onChange={setLimit} />
                }
                {...choice}
              />
            )}
            {dataset.has_shapes ? (
              <div class="columns">
                <StepMap dataset={dataset} demand={demand} {...choice} />
                {steps}
              </div>
            ) : (
              steps
            )}
          </>
        );
      }}
    </Answered>
  );
}
