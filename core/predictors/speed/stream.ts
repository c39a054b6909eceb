import { messageOf } from "../../errors.ts";
import type { ReadingEvent } from "../../intake/events.ts";
import type { Model } from "../../learning/model.ts";
import type { Services } from "../../registry/services.ts";
import { inParallel } from "../../stores/batches.ts";
import { admitReadings } from "./admit.ts";
import type { Archive } from "./archive.ts";
import { encodeRecord } from "./avro.ts";
import { liveCovariates } from "./live-covariates.ts";
import { predictSpeeds } from "./predict.ts";
import { type Outlook, recordsOf, type SpeedRecord } from "./records.ts";
import { sensorStore } from "./sensor-store.ts";
import type { SpeedStatistics } from "./statistics.ts";
import type { Moment } from "./track.ts";

const recordsFor = (moments: Moment[], outlooks: Outlook[]): SpeedRecord[] =>
  moments.flatMap(({ reading }, at) => recordsOf(reading.sensorId, outlooks[at]!));

async function outlooksOf(
  dataset: string,
  moments: Moment[],
  model: Model<SpeedStatistics> | undefined,
  { stores, settings }: Services,
): Promise<Outlook[]> {
  return predictSpeeds(
    moments,
    model,
    settings,
    model && (await liveCovariates(stores.lake, dataset, model.statistics)),
  );
}

async function shadowRecords(dataset: string, moments: Moment[], services: Services): Promise<SpeedRecord[]> {
  try {
    const shadow = await services.models.shadow<SpeedStatistics>(dataset, "speed");
    return shadow ? recordsFor(moments, await outlooksOf(dataset, moments, shadow, services)) : [];
  } catch (error) {
    // A shadow model must never hold up the one that serves.
    services.log.warn("The staging model could not run in shadow", { dataset, error: messageOf(error) });
    return [];
  }
}

/**
 * The order of the writes makes a retry safe: an entry shows that the archive and the output stream have its reading,
 * and the state, last, that all is done.
 */
async function streamDataset(
  dataset: string,
  readings: ReadingEvent[],
  services: Services,
  archive: Archive,
): Promise<number> {
  const { stores, settings, models } = services;
  const store = sensorStore(stores, dataset, settings.speed.keepDays);
  const model = await models.serving<SpeedStatistics>(dataset, "speed");
  const admissions = await admitReadings(readings, store, model?.version);
  const moments = admissions.flatMap((admission) => admission.moments);
  if (moments.length === 0) return 0;

  const outlooks = await outlooksOf(dataset, moments, model, services);
  const records = recordsFor(moments, outlooks);
  const archiveAll = async (): Promise<void> =>
    archive(dataset, {
      readings: moments.map(({ reading }) => ({ ...reading, dataset })),
      records: { public: records, shadow: await shadowRecords(dataset, moments, services) },
    });
  const encoded = records.map((record) => ({ partitionKey: record.sensor_id, data: encodeRecord(record) }));
  await inParallel([archiveAll, () => stores.stream("trafficPredictions").put(encoded)], 2, (write) => write());
  await store.putEntries(moments.map(({ reading, turn }, at) => [reading.sensorId, { ...outlooks[at]!, turn }]));
  const outlookOf = new Map(moments.map((moment, at) => [moment, outlooks[at]!]));
  await store.states.put(admissions.map(({ stateAfter }) => stateAfter((moment) => outlookOf.get(moment)!)));
  return moments.length;
}

/** Keeps a batch of readings and predicts from them. It gives the number that were not repeats. */
export async function streamSpeeds(readings: ReadingEvent[], services: Services, archive: Archive): Promise<number> {
  let taken = 0;
  for (const [dataset, own] of Map.groupBy(readings, (reading) => reading.dataset)) {
    taken += await streamDataset(dataset, own, services, archive);
  }
  return taken;
}
