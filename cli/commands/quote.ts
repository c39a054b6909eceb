import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../../core/errors.ts";
import { canonicalPlace } from "../../core/intake/values/places.ts";
import type { Quotes } from "../../core/predictors/fare/quote.ts";
import { INVOCATIONS_PATH } from "../../core/predictors/fare/routes.ts";
import { type ChosenDataset, chooseDataset } from "../../core/registry/datasets.ts";
import { clockIn, floorTo, formatTime, MINUTE } from "../../core/time/clock.ts";
import { openSession, type Session } from "../session.ts";
import { type StackOptions, withStackOptions } from "../stack.ts";
import { localTime } from "../terminal/arguments.ts";
import { examples, figure, note, print, printJson, table } from "../terminal/output.ts";

interface Options extends StackOptions {
  at?: number;
  miles?: number;
  minutes?: number;
  dataset?: string;
  model?: string;
  json?: boolean;
}

interface Zone {
  zone_id: string;
  name: string | null;
}

const PLACE_COLUMNS = {
  tlc: ["PULocationID", "DOLocationID"],
  zip: ["pickup_zip", "dropoff_zip"],
  own: ["pickup_place", "dropoff_place"],
} as const;

function amount(text: string): number {
  if (!/^\d{1,6}(\.\d+)?$/.test(text)) throw new InvalidArgumentError("Give a number, not below zero.");
  return Number(text);
}

/** By its id, its name, or a part of its name that no other has. An id that is not listed is still quoted. */
function findZone(zones: Zone[], text: string, { places, dataset }: ChosenDataset): Zone {
  const id = canonicalPlace(text, places ?? "own");
  const wanted = text.trim().toLowerCase();
  const exact = zones.find(({ zone_id }) => zone_id === id) ?? zones.find(({ name }) => name?.toLowerCase() === wanted);
  const alike = /^\d*$/.test(wanted) ? [] : zones.filter(({ name }) => name?.toLowerCase().includes(wanted));
  if (exact ?? alike.length === 1) return exact ?? alike[0]!;
  if (alike.length > 1) {
    const some = alike.slice(0, 8).map(({ zone_id, name }) => `${name} (${zone_id})`);
    throw new InputError(
      `"${text}" could be ${some.join(", ")}${alike.length > 8 ? " or more" : ""}. Give the whole name, or the id.`,
    );
  }
  if (id !== undefined) return { zone_id: id, name: null };
  const named = zones.some(({ name }) => name);
  const remedy = named ? "or a part of its name" : "or drop a zone table (`streetcast download zones` fetches TLC's)";
  throw new InputError(`No place of ${dataset} is named "${text}". Give its id, ${remedy}.`);
}

function datasetFor(session: Session, asked: string | undefined, places: string[]): Promise<ChosenDataset> {
  const areZips = places.every((place) => /^\d{4,5}(-\d{4})?$/.test(place.trim()));
  return chooseDataset(session, "fare", { asked, places: areZips ? ["zip", "own"] : ["tlc", "own"] });
}

async function run(from: string, to: string, options: Options): Promise<void> {
  const session = await openSession(options);
  const chosen = await datasetFor(session, options.dataset, [from, to]);
  const { zones } = await session.api<{ zones: Zone[] }>(`/zones?dataset=${chosen.dataset}`);
  const ends = [from, to].map((place) => findZone(zones, place, chosen));
  const clock = clockIn(chosen.timeZone);
  const pickup = options.at ?? floorTo(clock.toLocal(Date.now()), MINUTE);
  const dropoff = options.minutes === undefined ? undefined : clock.toInstant(pickup) + options.minutes * MINUTE;
  const row = {
    ...Object.fromEntries(PLACE_COLUMNS[chosen.places ?? "own"].map((column, end) => [column, ends[end]!.zone_id])),
    tpep_pickup_datetime: formatTime(pickup, "T"),
    tpep_dropoff_datetime: dropoff === undefined ? undefined : formatTime(clock.toLocal(dropoff), "T"),
    trip_distance: options.miles,
  };
  const query = new URLSearchParams({ dataset: chosen.dataset, ...(options.model && { version: options.model }) });
  const quotes = await session.api<Quotes>(`${INVOCATIONS_PATH}?${query}`, { dataframe_records: [row] });
  if (options.json) return printJson(quotes);

  const { prediction, lower, upper, features, route_trips } = quotes.predictions[0]!;
  const names = ends.map(({ zone_id, name }) => (name ? `${name} (${zone_id})` : zone_id));
  const money = [prediction, lower, upper].map((value) => figure(value, 2));
  print(
    table(["from", "to", "pickup", "fare", "lower", "upper"], [[...names, formatTime(pickup).slice(0, 16), ...money]]),
  );
  print(
    `\n${quotes.dataset} ${quotes.model_version}, with trips through ${quotes.data_through} and ${features} features.`,
  );
  if (route_trips === 0) note("The model has seen no trip on this route, so the interval is wide.");
  if (quotes.notice) note(quotes.notice);
}

export function register(program: Command): void {
  const command = program
    .command("quote")
    .description("Print what a trip will cost, before tolls, surcharges and tips")
    .argument("<from>", "a zone's name or a part of it, a zone's id, or a ZIP code")
    .argument("<to>", "the same")
    .option("--at <time>", "the pickup, in local time; now by default", localTime)
    .option("--miles <distance>", "the trip's distance, if known", amount)
    .option("--minutes <duration>", "the trip's duration, if known", amount)
    .option("--model <version>", "a version or an alias, in place of prod")
    .option("--dataset <name>", "the data set, where there are several")
    .option("--json", "print one JSON document")
    .addHelpText(
      "after",
      examples('quote "East Harlem North" JFK --at "2026-03-04 08:10"', "quote 10003 10028 --miles 4.2 --minutes 22"),
    );
  withStackOptions(command).action(run);
}
