import type { VNode } from "preact";
import type { Reply } from "../../../core/api/client.ts";
import { HeatMap } from "../../charts/heat-map.tsx";
import { useAnswer } from "../../data/answer.ts";
import type { Dataset } from "../../data/holdings.ts";
import { Select } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Provenance } from "../../parts/predictor.tsx";
import { Answered } from "../../parts/states.tsx";
import { useChoice } from "../../shell/address.ts";
import { amount, counted } from "../../text/numbers.ts";
import { moment } from "../../text/times.ts";
import { Batches } from "./batches.tsx";

const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const HOURS = Array.from({ length: 24 }, (_, hour) => ({ clock: `${String(hour).padStart(2, "0")}:00` }));

function ZoneWeek({ profile: { dataset, zones, model_version } }: { profile: Reply<"/profile"> }): VNode {
  const [chosenId, choose] = useChoice("profile-zone");
  const { zone_id } = zones.find((zone) => String(zone.zone_id) === chosenId) ?? zones[0]!;
  const answer = useAnswer((api) => api.get("/profile/{zone_id}", { zone_id, dataset }), [zone_id, model_version]);
  const options = zones.map((zone): [string, string] => [
    String(zone.zone_id),
    `${zone.zone_id} (${amount(zone.predicted_trips)} a week)`,
  ]);
  return (
    <Card
      title={`An average week in zone ${zone_id}`}
      about="Trips by weekday and hour, as a mean per file"
      controls={<Select label="Profile's zone" value={String(zone_id)} options={options} onChange={choose} />}
    >
      <Answered answer={answer}>
        {({ predictions }) => (
          <HeatMap
            label="Mean trips by weekday and hour"
            unit="Trips"
            skew={1.2}
            columns={HOURS}
            rows={WEEKDAYS.map((name, at) => ({
              id: name,
              name,
              cells: predictions.filter(({ weekday }) => weekday === at),
            }))}
          />
        )}
      </Answered>
    </Card>
  );
}

export function WeeklyProfile({ dataset, version }: { dataset: Dataset; version: string | undefined }): VNode {
  const answer = useAnswer((api) => api.get("/profile", { dataset: dataset.dataset }), [version]);
  return (
    <>
      <Answered answer={answer}>
        {(profile) => (
          <>
            <Provenance
              predictor="profile"
              dataset={dataset}
              reach={
                counted(profile.files, "file") +
                (profile.newest_file_at ? `, up to ${moment(profile.newest_file_at)}` : "")
              }
              version={profile.model_version}
              notice={profile.notice}
            />
            {profile.zones.length > 0 && <ZoneWeek profile={profile} />}
          </>
        )}
      </Answered>
      <Batches dataset={dataset.dataset} version={version} />
    </>
  );
}
