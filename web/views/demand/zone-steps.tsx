import type { VNode } from "preact";
import { ComingChart } from "../../charts/coming-chart.tsx";
import { useAnswer } from "../../data/answer.ts";
import type { Zone } from "../../data/zones.ts";
import { Select } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Answered } from "../../parts/states.tsx";
import { zoneName } from "../../text/names.ts";
import { stepName } from "../../text/steps.ts";

interface Props {
  dataset: string;
  zones: Zone[] | undefined;
  id: string;
  stepMinutes: number;
  /** The end of the data. When it moves, the zone is fetched again. */
  through: string;
  onChoose(id: string): void;
}

export function ZoneSteps({ dataset, zones, id, stepMinutes, through, onChoose }: Props): VNode {
  const answer = useAnswer((api) => api.get("/demand/{zone_id}", { zone_id: id, dataset }), [dataset, id, through]);
  const name = zones?.find((zone) => zone.id === id)?.name ?? zoneName(answer.data?.predictions[0] ?? { zone_id: id });
  return (
    <Card
      title={name}
      about={`Pickups in each ${stepName(stepMinutes)}: recent and predicted`}
      controls={
        zones && (
          <Select label="Zone" value={id} options={zones.map((zone) => [zone.id, zone.name])} onChange={onChoose} />
        )
      }
    >
      <Answered answer={answer}>
        {({ actuals, predictions }) => (
          <ComingChart
            label={`Pickups by ${stepName(stepMinutes)} in ${name}`}
            stepMinutes={stepMinutes}
            actuals={actuals.map(({ hour, trips }) => ({ time: hour, value: trips }))}
            predictions={predictions.map((row) => ({ ...row, time: row.hour, prediction: row.predicted_trips }))}
          />
        )}
      </Answered>
    </Card>
  );
}
