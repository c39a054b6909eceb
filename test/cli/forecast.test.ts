import { expect, it } from "vitest";
import { boroughTable, zoneTable } from "../../cli/commands/forecast.ts";
import type { AreaAnswer } from "../../core/predictors/forecast/answers.ts";

const daysOf = (trips: number[], perTrip: number | null) =>
  trips.map((count, at) => ({
    forecast_date: `2024-03-0${at + 1}`,
    predicted_trips: count,
    trips_lower: 0.8 * count,
    trips_upper: 1.2 * count,
    predicted_revenue: perTrip && perTrip * count,
    revenue_lower: perTrip && 15 * count,
    revenue_upper: perTrip && 25 * count,
  }));

const ABOUT = {
  borough: "all",
  dataset: "green",
  model_version: "v20240301-1",
  data_through: "2024-02-29",
  horizon_days: 7,
  interval_level: 0.95,
};

it("shows each borough's days, busiest first, over the total and its interval", () => {
  const boroughs = [
    { borough: "Bronx", totals: daysOf([100, 50], 20) },
    { borough: "Manhattan", totals: daysOf([1400, 950], 20) },
  ];
  const answer = { ...ABOUT, notice: null, predictions: [], boroughs, totals: daysOf([1500, 1000], 20) };
  expect(boroughTable(answer).split("\n")).toEqual([
    "Trips a day, 2024-03-01 to 2024-03-02 (green, data through 2024-02-29, model v20240301-1)",
    "",
    "Borough     Fri 1  Sat 2  Trips  Revenue",
    "Manhattan   1,400    950  2,350   47,000",
    "Bronx         100     50    150    3,000",
    "Total       1,500  1,000  2,500   50,000",
    "  95% from  1,200    800",
    "  95% to    1,800  1,200",
  ]);
});

it("leaves out revenue where there is none, and passes on the notice", () => {
  const totals = daysOf([10, 20], null);
  const zone = { zone_id: "07002", zone: null, borough: null, model_version: "", forecast_generated: "" };
  const predictions = totals.map((day) => ({ ...day, ...zone }));
  const answer: AreaAnswer = { ...ABOUT, notice: "The baseline serves.", predictions, boroughs: [], totals };
  expect(zoneTable(answer)).toMatch(/^Zone +Fri 1 +Sat 2 +Trips\n07002 +10 +20 +30\n.*\n\nThe baseline serves\.$/ms);
});
