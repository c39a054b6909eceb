import * as z from "zod";
import type { Predicted } from "../../learning/model.ts";
import type { Columns } from "../../stores/duck.ts";
import { EVERY_INPUTS, type Inputs, placesOf } from "./trip.ts";

const place = z.union([z.string(), z.number()]).optional();
const places = {
  pickup_zip: place,
  dropoff_zip: place,
  PULocationID: place,
  DOLocationID: place,
  pickup_place: place,
  dropoff_place: place,
};

export const fareRequestRow = z
  .looseObject({
    ...places,
    tpep_pickup_datetime: z.string().describe("ISO 8601, YYYY-MM-DDTHH:MM:SS; local unless it has an offset"),
    tpep_dropoff_datetime: z.string().nullish(),
    trip_distance: z.number().min(0).nullish().describe("Miles"),
  })
  .describe("Give one pair of places");

export const fareAnswer = z.looseObject({
  prediction: z.number().describe("fare_amount: without tolls, surcharges and tips"),
  lower: z.number(),
  upper: z.number(),
  model_version: z.string(),
  ...places,
  features: z.enum(["live", "historical"]).describe("Whether the windows were known, or their averages stood in"),
  inputs: z.enum(EVERY_INPUTS).describe("What the model was told beside the route and the time"),
  route_trips: z.int().describe("The trips on this route that the model remembers; 0 for an unseen route"),
  notice: z.string().optional(),
});

export type FareAnswer = z.output<typeof fareAnswer>;

export const BACKTEST_COLUMNS: Columns = {
  pickup_time: "TIMESTAMP",
  pickup_place: "VARCHAR",
  dropoff_place: "VARCHAR",
  inputs: "VARCHAR",
  prediction: "DOUBLE",
  lower: "DOUBLE",
  upper: "DOUBLE",
  actual: "DOUBLE",
};

export const toCents = (money: number): number => Math.round(money * 100) / 100;

// A trip that lacks an input is priced without it, as a quote would be.
const MODELS_FOR: Record<string, Inputs[]> = {
  route: ["route"],
  distance: ["distance", "route"],
  duration: ["duration", "distance", "duration-only", "route"],
};

/** Each trip three times. Every target model's examples are some of the route target model's, in the same order. */
export function* backtestRows(predicted: Predicted[]): Iterable<object> {
  const targetModels = new Map(predicted.map((own) => [own.targetModel.name, { ...own, next: 0 }]));
  const all = targetModels.get("route")?.examples;
  for (let row = 0; all && row < all.count; row++) {
    const [pickup_time, route, actual] = [all.time[row], all.place[row]!, all.actual[row]];
    const [pickup_place, dropoff_place] = placesOf(route);
    const holding = [...targetModels.values()].filter(
      ({ examples, next }) =>
        examples.time[next] === pickup_time && examples.place[next] === route && examples.actual[next] === actual,
    );
    for (const [inputs, names] of Object.entries(MODELS_FOR)) {
      const { estimates, next } = names.flatMap((name) =>
        holding.filter(({ targetModel }) => targetModel.name === name),
      )[0]!;
      const [prediction, lower, upper] = [estimates.point, estimates.lower, estimates.upper].map((values) =>
        toCents(values[next]!),
      );
      yield { pickup_time, pickup_place, dropoff_place, inputs, prediction, lower, upper, actual };
    }
    for (const targetModel of holding) targetModel.next++;
  }
}
