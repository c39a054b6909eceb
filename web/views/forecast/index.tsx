import type { VNode } from "preact";
import { csvOf } from "../../../core/api/csv.ts";
import { useAnswer } from "../../data/answer.ts";
import { type Dataset, type Served, useHoldings, useServed } from "../../data/holdings.ts";
import { DownloadCsv, Select, Switch } from "../../parts/controls.tsx";
import { Heading } from "../../parts/layout.tsx";
import { DatasetSwitch, NoModel, Provenance } from "../../parts/predictor.tsx";
import { Answered } from "../../parts/states.tsx";
import { Stepper } from "../../parts/stepper.tsx";
import { useChoice } from "../../shell/address.ts";
import { filledIn } from "../../text/csv.ts";
import { date, monthDay, todayIn } from "../../text/times.ts";
import { BoroughTotals } from "./boroughs.tsx";
import { type Area, measuresOf } from "./measures.ts";
import { WeekStrip } from "./week-strip.tsx";
import { loadWeek, type Week, weekHolding } from "./weeks.ts";
import { Zones } from "./zones.tsx";

const csvOfForecast = (rows: Area["predictions"]): string =>
  csvOf(
    filledIn(
      [
        "forecast_date",
        "zone_id",
        "zone",
        "borough",
        "predicted_trips",
        "trips_lower",
        "trips_upper",
        "predicted_revenue",
        "revenue_lower",
        "revenue_upper",
        "model_version",
      ],
      rows,
    ),
    rows,
  );

interface Props {
  area: Area;
  weeks: Week[];
  served: Served;
  onWeek(from: string): void;
}

function ForecastWeek({ area, weeks, served, onWeek }: Props): VNode {
  // While another data set loads, the one before stays in sight.
  const dataset = useHoldings().datasets.find((each) => each.dataset === area.dataset) ?? served.dataset!;
  const [measureKey, setMeasure] = useChoice("measure");
  const [boroughName, setBorough] = useChoice("borough");
  const [chosenDay, setDay] = useChoice("day");
  const measures = measuresOf(area);
  const measure = measures.find(({ key }) => key === measureKey) ?? measures[0]!;
  const borough = area.boroughs.find((each) => each.borough === boroughName);
  const { totals } = borough ?? area;
  const dates = totals.map((total) => total.forecast_date);
  const day = [chosenDay, todayIn(dataset.time_zone)].find((each) => each && dates.includes(each)) ?? dates[0]!;
  const rows = area.predictions.filter((row) => !borough || row.borough === borough.borough);
  const boroughs = area.boroughs.map(({ borough: name }): [string, string] => [name, name]);

  return (
    <>
      <Heading
        title="Forecast"
        controls={
          <>
            <DatasetSwitch served={served} />
            <Stepper
              label="Week"
              value={weekHolding(weeks, day).from}
              options={weeks.map(({ from, last }) => [from, `${monthDay(from)} – ${monthDay(last)}`])}
              onChange={onWeek}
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
              name={`forecast-${area.dataset}-${borough?.borough ?? "all"}-${totals[0]!.forecast_date}`}
              csv={() => csvOfForecast(rows)}
            />
          </>
        }
      />
      <Provenance
        predictor="forecast"
        dataset={dataset}
        reach={`Trips through ${date(area.data_through)}`}
        version={area.model_version}
        notice={area.notice ?? area.covariate_notice}
      />
      <WeekStrip totals={totals} measure={measure} day={day} onDay={setDay} />
      <Zones dataset={dataset} rows={rows} measure={measure} day={day} />
      {boroughs.length > 0 && (
        <BoroughTotals area={area} measure={measure} chosen={borough?.borough ?? ""} onChoose={setBorough} />
      )}
    </>
  );
}

function Forecast({ served, dataset }: { served: Served; dataset: Dataset }): VNode {
  const [chosenWeek, setWeek] = useChoice("week");
  const answer = useAnswer((api) => loadWeek(api, dataset, chosenWeek), [dataset.dataset, served.version, chosenWeek]);
  return (
    <>
      {!answer.data && <Heading title="Forecast" controls={<DatasetSwitch served={served} />} />}
      <Answered answer={answer}>{(loaded) => <ForecastWeek {...loaded} served={served} onWeek={setWeek} />}</Answered>
    </>
  );
}

export function ForecastView(): VNode {
  const served = useServed("forecast");
  if (served.dataset) return <Forecast served={served} dataset={served.dataset} />;
  return (
    <>
      <Heading title="Forecast" />
      <NoModel
        predictor="forecast"
        kinds={["trips", "counts"]}
        files="a few months of trips or counts"
        example="green_tripdata_*.parquet"
      />
    </>
  );
}
