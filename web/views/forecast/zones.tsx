import type { VNode } from "preact";
import { Ranking } from "../../charts/ranking.tsx";
import { ValueMap } from "../../charts/value-map.tsx";
import { type Dataset, useRangeName } from "../../data/holdings.ts";
import { Select } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Empty, Notice } from "../../parts/states.tsx";
import { useChoice } from "../../shell/address.ts";
import { optionsByName } from "../../text/names.ts";
import { range } from "../../text/numbers.ts";
import { wordsFor } from "../../text/places.ts";
import { day as dayText } from "../../text/times.ts";
import { SeriesCard } from "../series/card.tsx";
import type { Area, Measure } from "./measures.ts";

interface Props {
  area: Area;
  dataset: Dataset;
  /** The whole week's, so that a colour means the same on each day. */
  rows: Area["predictions"];
  measure: Measure;
  day: string;
}

const LISTED = { besideMap: 8, alone: 20 };
// A single series has the page to itself, and room for a quarter of a year.
const HISTORY_DAYS = { usual: 28, single: 91 };

function MapAdvice({ dataset }: { dataset: Dataset }): VNode {
  const { one, many } = wordsFor(dataset);
  return (
    <Notice tone="plain">
      To see this as a map, drop the {many}' shapes:{" "}
      {dataset.places === "tlc" ? (
        <>
          <code>streetcast download zones</code>, then <code>streetcast drop taxi_zones.zip</code>.
        </>
      ) : (
        <>
          <code>streetcast drop {many}.geojson</code>, with each {one}'s id among its feature's properties.
        </>
      )}
    </Notice>
  );
}

export function Zones({ area, dataset, rows, measure, day }: Props): VNode {
  const rangeName = useRangeName();
  const [chosenId, choose] = useChoice("zone");
  const words = wordsFor(dataset);
  const zones = rows
    .filter((row) => row.forecast_date === day)
    .map((row) => ({ id: String(row.zone_id), name: words.nameOf(row), ...measure.of(row) }))
    .sort((a, b) => b.value - a.value);
  const zone = zones.find(({ id }) => id === chosenId) ?? zones[0];
  if (!zone) return <Empty title={`No ${words.many}`}>No trip has begun here.</Empty>;

  const isSingle = dataset.place_type === "single";
  const history_days = HISTORY_DAYS[isSingle ? "single" : "usual"];
  const expected = `${measure.show(zone.value)}${measure.key === "trips" ? " trips" : ""}`;
  const card = (
    <SeriesCard
      issue={area}
      name={zone.name}
      measure={measure}
      about={`${expected} on ${dayText(day)} (${range(measure.show, zone.lower, zone.upper)})`}
      label={`${measure.name} in ${zone.name}: recent days and the forecast`}
      load={(api) => api.get("/predictions/zones/{zone_id}", { zone_id: zone.id, history_days, dataset: area.dataset })}
      question={[zone.id, rows[0]!.forecast_generated, history_days]}
      stepsOf={({ actuals, predictions }) => ({
        actuals: actuals.map((row) => ({ time: row.date, value: row[measure.key] })),
        predictions: predictions.map((row) => {
          const { value, ...interval } = measure.of(row);
          return { ...row, time: row.forecast_date, prediction: value, ...interval };
        }),
      })}
      now={day}
      large={isSingle}
      controls={() =>
        !isSingle && <Select label={words.title} value={zone.id} options={optionsByName(zones)} onChange={choose} />
      }
    />
  );
  if (isSingle) return card;

  const title = `${measure.name} by ${words.one}, ${dayText(day)}`;
  const choice = { chosen: zone.id, onChoose: choose };
  const ranking = (most: number): VNode => (
    <Ranking label={`Busiest ${words.many}`} rows={zones.slice(0, most)} show={measure.show} {...choice} />
  );

  return (
    <div class="columns">
      <Card title={title} about={dataset.has_shapes ? undefined : `The busiest, each with its ${rangeName}`}>
        {dataset.has_shapes ? (
          <ValueMap
            dataset={dataset}
            title={title}
            places={zones}
            scaleTo={rows.map((row) => measure.of(row).value)}
            measure={measure}
            {...choice}
          />
        ) : (
          <>
            {ranking(LISTED.alone)}
            <MapAdvice dataset={dataset} />
          </>
        )}
      </Card>
      <div class="stack">
        {card}
        {dataset.has_shapes && (
          <Card title={`Busiest ${words.many}, ${dayText(day)}`}>{ranking(LISTED.besideMap)}</Card>
        )}
      </div>
    </div>
  );
}
