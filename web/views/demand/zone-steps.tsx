import type { VNode } from "preact";
import { csvOf } from "../../../core/api/csv.ts";
import { ComingChart } from "../../charts/coming-chart.tsx";
import { useAnswer } from "../../data/answer.ts";
import type { Dataset } from "../../data/holdings.ts";
import type { Zone } from "../../data/zones.ts";
import { DownloadCsv, Select } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Answered } from "../../parts/states.tsx";
import { wordsFor } from "../../text/places.ts";
import { stepName } from "../../text/steps.ts";

interface Props {
  dataset: Dataset;
  zones: Zone[] | undefined;
  id: string;
  stepMinutes: number;
  /** The end of the data. When it moves, the zone is fetched again. */
  through: string;
  onChoose(id: string): void;
}

export function ZoneSteps({ dataset: held, zones, id, stepMinutes, through, onChoose }: Props): VNode {
  const [{ dataset }, words, single] = [held, wordsFor(held), held.place_type === "single"];
  const answer = useAnswer((api) => api.get("/demand/{zone_id}", { zone_id: id, dataset }), [dataset, id, through]);
  const name =
    zones?.find((zone) => zone.id === id)?.name ?? words.nameOf(answer.data?.predictions[0] ?? { zone_id: id });
  return (
    <Card
      title={name}
      about={`Pickups in each ${stepName(stepMinutes)}: recent and predicted`}
      controls={
        single
          ? answer.data && (
              <DownloadCsv
                name={`demand-${dataset}-${through.slice(0, 13)}`}
                csv={() => csvOf(["hour", "predicted_trips", "lower", "upper"], answer.data!.predictions)}
              />
            )
          : zones && (
              <Select
                label={words.title}
                value={id}
                options={zones.map((zone) => [zone.id, zone.name])}
                onChange={onChoose}
              />
            )
      }
    >
      <Answered answer={answer}>
        {({ actuals, predictions }) => (
          <ComingChart
            label={`Pickups by ${stepName(stepMinutes)} in ${name}`}
            stepMinutes={stepMinutes}
            large={single || held.has_shapes}
            actuals={actuals.map(({ hour, trips }) => ({ time: hour, value: trips }))}
            predictions={predictions.map((row) => ({ ...row, time: row.hour, prediction: row.predicted_trips }))}
          />
        )}
      </Answered>
    </Card>
  );
}
