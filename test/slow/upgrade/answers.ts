export const TOKEN_NAME = "dispatch";
export const TRIP_PREDICTORS = ["forecast", "demand", "fare"];
export const QUOTES = "/serving-endpoints/taxi-fare-model/invocations";

export const PREDICTIONS = [
  ...["/predictions/all", "/predictions/queens?days=3", "/predictions/zones/74"],
  ...["/demand", "/demand/top?hour=18", "/demand/74"],
  ...["/sensors", "/speeds/SAMPLE_101_1", "/speeds/SAMPLE_101_1/history"],
  ...["/profile", "/profile/74?weekday=2", QUOTES],
];
export const RECORDS = ["/datasets", "/files", "/zones", "/shapes", "/batches", "/models"];

// Window features from a file, from the stream, and from neither; each with and without what the meter knows.
const TRIPS = ["2025-06-30T18:10:00", "2025-07-01T09:10:00", "2026-03-04T08:10:00"].flatMap((time) => {
  const trip = { PULocationID: 74, DOLocationID: 75, tpep_pickup_datetime: time };
  const dropoff = time.replace(":10:", ":24:");
  return [trip, { ...trip, trip_distance: 2.2 }, { ...trip, trip_distance: 2.2, tpep_dropoff_datetime: dropoff }];
});

/** By path. */
export type Answers = Record<string, object>;

export async function answersOf({ apiUrl }: { apiUrl: string }, token: string, paths: string[]): Promise<Answers> {
  const answers: Answers = {};
  for (const path of paths) {
    const reply = await fetch(apiUrl + path, {
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      ...(path === QUOTES && { method: "POST", body: JSON.stringify({ dataframe_records: TRIPS }) }),
    });
    if (!reply.ok) throw new Error(`${path} answered ${reply.status}: ${await reply.text()}`);
    answers[path] = await reply.json();
  }
  return answers;
}

/** When a prediction was made, by the wall clock. */
const MADE_AT = ["forecast_generated", "prediction_timestamp"];

/** What a release answered, as it is to be answered now: with the changelog's new names, and no times of making. */
export const asOfNow = (answers: Answers): Answers =>
  JSON.parse(JSON.stringify(answers).replaceAll('"cases":', '"examples":'), (name, value) =>
    MADE_AT.includes(name) ? undefined : value,
  );
