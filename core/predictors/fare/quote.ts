import { messageOf, NotFoundError } from "../../errors.ts";
import type { Model } from "../../learning/model.ts";
import { lookUpOnline } from "../../panel/feature-store/online.ts";
import { type ChosenDataset, chooseDataset } from "../../registry/datasets.ts";
import type { Services } from "../../registry/services.ts";
import { clockIn, formatTime } from "../../time/clock.ts";
import { priceTrips } from "./price.ts";
import type { FareAnswer } from "./records.ts";
import type { AskedTrip } from "./request-row.ts";
import { quoteInShadow } from "./shadow.ts";
import { type FareStatistics, indexOf } from "./statistics.ts";

export interface QuoteOptions {
  dataset?: string | undefined;
  /** A version or an alias. */
  version?: string | undefined;
}

export interface Quotes {
  predictions: FareAnswer[];
  dataset: string;
  model_version: string;
  data_through: string;
  notice?: string;
}

// Databricks' client shows nothing but the predictions, so they carry the notice too: as many as a reply has room for.
const ROWS_WITH_NOTICE = 1000;

async function modelFor(
  { models }: Services,
  dataset: string,
  version: string | undefined,
): Promise<{ model: Model<FareStatistics>; notice: string }> {
  const named = version ? await models.named<FareStatistics>(dataset, "fare", version) : undefined;
  const model = named ?? (await models.serving<FareStatistics>(dataset, "fare"));
  if (!model) throw new NotFoundError(`There is no fare model for "${dataset}" yet.`);
  const unknown =
    version &&
    !named &&
    `No version or alias is named ${JSON.stringify(version)}, so the current model, ${model.version}, answered.`;
  return { model, notice: [unknown, model.notice].filter(Boolean).join(" ") };
}

async function quoteIn(
  services: Services,
  chosen: ChosenDataset,
  asked: AskedTrip[],
  version: string | undefined,
): Promise<Quotes> {
  const { stores, settings, log } = services;
  const { dataset } = chosen;
  const trips = asked.map((trip) => trip.resolve(chosen.places ?? "own", clockIn(chosen.timeZone)));
  const [{ model, notice }, windows] = await Promise.all([
    modelFor(services, dataset, version),
    lookUpOnline(stores.online, dataset, trips),
  ]);
  for (const [row, trip] of trips.entries()) trip.windows = windows[row];
  const prices = await priceTrips(model, trips, settings);
  if (!version) {
    // A shadow model must not be able to fail a quote.
    await quoteInShadow(services, dataset, trips, { version: model.version, prices }).catch((error: unknown) =>
      log.warn("Could not quote in shadow", { dataset, reason: messageOf(error) }),
    );
  }
  const index = indexOf(model.statistics);
  const noted = notice ? { notice } : {};
  const predictions = trips.map((trip, row): FareAnswer => {
    const { inputs, ...price } = prices[row]!;
    return {
      ...price,
      model_version: model.version,
      ...asked[row]!.asSent,
      features: trip.windows ? "live" : "historical",
      inputs,
      route_trips: index.route(index.placeAt(trip.pickupPlace), index.placeAt(trip.dropoffPlace))?.[2] ?? 0,
      ...(row < ROWS_WITH_NOTICE && noted),
    };
  });
  return {
    predictions,
    dataset,
    model_version: model.version,
    data_through: formatTime(model.fittedThrough),
    ...noted,
  };
}

/** Rows with ZIP codes and rows with zones may share a request: each goes to a data set of its own kind. */
export async function quote(
  services: Services,
  asked: AskedTrip[],
  { dataset, version }: QuoteOptions,
): Promise<Quotes> {
  const byKind =
    asked.length > 0 ? [...Map.groupBy(asked.keys(), (row) => asked[row]!.places)] : [[undefined, []] as const];
  const predictions = new Array<FareAnswer>(asked.length);
  let first: Quotes | undefined;
  for (const [places, rows] of byKind) {
    const chosen = await chooseDataset(services, "fare", { asked: dataset, places }).catch((error: unknown) => {
      // A user's own ids may stand in either pair of columns.
      if (!(error instanceof NotFoundError) || dataset) throw error;
      return chooseDataset(services, "fare", { places: "own" }).catch(() => Promise.reject(error));
    });
    const quotes = await quoteIn(
      services,
      chosen,
      rows.map((row) => asked[row]!),
      version,
    );
    for (const [at, row] of rows.entries()) predictions[row] = quotes.predictions[at]!;
    first ??= quotes;
  }
  return { ...first!, predictions };
}
