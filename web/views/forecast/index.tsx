import type { VNode } from "preact";
import { DownloadCsv, Select, Switch } from "../../parts/controls.tsx";
import { Stepper } from "../../parts/stepper.tsx";
import { useChoice } from "../../shell/address.ts";
import { monthDay, todayIn } from "../../text/times.ts";
import { SeriesView, useIssue } from "../series/view.tsx";
import { BoroughTotals } from "./boroughs.tsx";
import { measuresOf } from "./measures.ts";
import { WeekStrip } from "./week-strip.tsx";
import { loadWeek, weekHolding, weeksAfter } from "./weeks.ts";
import { Zones } from "./zones.tsx";

const FRAME = {
  title: "Forecast",
  noun: "Trips",
  needs: { kinds: ["trips", "counts"], files: "a few months of trips or counts", example: "green_tripdata_*.parquet" },
};

const DOWNLOADED = [
  ...(["forecast_date", "zone_id", "zone", "borough", "predicted_trips", "trips_lower", "trips_upper"] as const),
  ...(["predicted_revenue", "revenue_lower", "revenue_upper", "model_version"] as const),
];

export function ForecastView(): VNode {
  const [chosenWeek, setWeek] = useChoice("week");
  const [measureKey, setMeasure] = useChoice("measure");
  const [boroughName, setBorough] = useChoice("borough");
  const [chosenDay, setDay] = useChoice("day");
  const issue = useIssue("forecast", (api, dataset) => loadWeek(api, dataset, chosenWeek), [chosenWeek], 60_000);
  const [area, dataset] = [issue.answer.data, issue.dataset];
  if (!area || !dataset) return <SeriesView {...FRAME} issue={issue} />;

  const weeks = weeksAfter(area.data_through, area.horizon_days);
  const measures = measuresOf(area);
  const measure = measures.find(({ key }) => key === measureKey) ?? measures[0]!;
  const borough = area.boroughs.find((each) => each.borough === boroughName);
  const { totals } = borough ?? area;
  const dates = totals.map((total) => total.forecast_date);
  const day = [chosenDay, todayIn(dataset.time_zone)].find((each) => each && dates.includes(each)) ?? dates[0]!;
  const rows = area.predictions.filter((row) => !borough || row.borough === borough.borough);
  const boroughs = area.boroughs.map(({ borough: name }): [string, string] => [name, name]);
  const controls = (
    <>
      <Stepper
        label="Week"
        value={weekHolding(weeks, day).from}
        options={weeks.map(({ from, last }) => [from, `${monthDay(from)} – ${monthDay(last)}`])}
        onChange={setWeek}
      />
      {boroughs.length > 1 && (
        <Select
          label="Borough"
          value={borough?.borough ?? ""}
          options={[["", "All"], ...boroughs]}
          onChange={setBorough}
        />
      )}
      {measures.length > 1 && (
        <Switch
          label="Measure"
          value={measure.key}
          options={measures.map(({ key, name }) => [key, name])}
          onChange={setMeasure}
        />
      )}
      <DownloadCsv
        name={`forecast-${area.dataset}-${borough?.borough ?? "all"}-${dates[0]}`}
        columns={DOWNLOADED}
        rows={rows}
      />
    </>
  );
  return (
    <SeriesView {...FRAME} issue={issue} controls={controls}>
      {() => (
        <>
          <WeekStrip totals={totals} measure={measure} day={day} onDay={setDay} />
          <Zones area={area} dataset={dataset} rows={rows} measure={measure} day={day} />
          {boroughs.length > 0 && (
            <BoroughTotals area={area} measure={measure} chosen={borough?.borough ?? ""} onChoose={setBorough} />
          )}
        </>
      )}
    </SeriesView>
  );
}
