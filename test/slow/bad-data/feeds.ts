// Two generated feeds, each trained on its history and waiting for its newest three days.
import { join } from "node:path";
import { parseSettings } from "../../../core/config/settings.ts";
import { withHistory } from "../../../core/panel/update.ts";
import { SAMPLE_ZONES } from "../../../core/sample/city.ts";
import { writeSampleFiles } from "../../../core/sample/sample-files.ts";
import { openDuck, sqlText } from "../../../core/stores/duck.ts";
import { pipelineIn } from "./pipeline.ts";

const NEWEST_FROM = "2025-06-28";

/** By predictor: each answer, under a key that says what it is an answer to. */
type Answers = Record<string, Record<string, number>>;

const keyed = (rows, keyOf, field) => Object.fromEntries(rows.map((row, at) => [keyOf(row, at), row[field]]));

async function tripAnswers(pipeline): Promise<Answers> {
  const { predictions: days } = await pipeline.ask("/predictions/all");
  const { predictions: hours } = await pipeline.ask("/demand?limit=500");
  const dataframe_records = SAMPLE_ZONES.map(({ id }, at) => ({
    PULocationID: id,
    DOLocationID: SAMPLE_ZONES[(at + 3) % SAMPLE_ZONES.length].id,
    tpep_pickup_datetime: "2025-07-01T08:10:00",
  }));
  const { predictions: quotes } = await pipeline.ask("/serving-endpoints/taxi-fare-model/invocations", {
    dataframe_records,
  });
  const dayOf = (row) => `${row.zone_id} ${row.forecast_date}`;
  return {
    trips: keyed(days, dayOf, "predicted_trips"),
    revenue: keyed(days, dayOf, "predicted_revenue"),
    demand: keyed(hours, (row) => `${row.zone_id} ${row.hour}`, "predicted_trips"),
    fare: keyed(quotes, (_, at) => at, "prediction"),
  };
}

/** Streams the hour that comes next, and gives what is then predicted for each sensor. */
async function speedAnswers(pipeline, nextHour): Promise<Answers> {
  await using duck = await openDuck();
  const rows = await duck.all(`SELECT sensor_id, timestamp::VARCHAR AS timestamp, speed FROM ${sqlText(nextHour)}`);
  const batch = rows.map((row, at) => ({
    id: `event-${at}`,
    data: Buffer.from(JSON.stringify({ ...row, dataset: "sample-roads" })),
  }));
  await pipeline.host.invoke("speed", batch);
  const records = [];
  for (const sensor of new Set(rows.map(({ sensor_id }) => sensor_id)))
    records.push(...(await pipeline.ask(`/speeds/${sensor}`)).predictions);
  return {
    speed: keyed(records, (row) => `${row.sensor_id} ${row.timestamp} ${row.horizon_minutes}`, "predicted_speed"),
  };
}

export async function startFeed(kind: "trips" | "readings", folder: string) {
  const size =
    kind === "trips" ? { tripDays: 52, tripsPerDay: 1500, readingDays: 1 } : { tripDays: 1, readingDays: 24 };
  const sample = await writeSampleFiles(join(folder, "sample"), size);
  const { dataset, time, files, predictors } = {
    trips: {
      dataset: "sample",
      time: "lpep_pickup_datetime",
      files: `read_parquet([${sample.trips.map(sqlText)}], hive_partitioning = false)`,
      predictors: ["forecast", "demand", "fare"],
    },
    readings: {
      dataset: "sample-roads",
      time: "timestamp",
      files: `read_csv(${sqlText(sample.readings)}, hive_partitioning = false)`,
      predictors: ["speed"],
    },
  }[kind];
  const keyOf = (name) => `dataset=${dataset}/${name}.parquet`;

  /** `query` selects from `history` or `newest`. */
  async function drop(pipeline, name, query) {
    await using duck = await openDuck();
    const path = join(duck.folder, "rows.parquet");
    await duck.run(`CREATE VIEW history AS FROM ${files} WHERE ${time} < '${NEWEST_FROM}'`);
    await duck.run(`CREATE VIEW newest AS FROM ${files} WHERE ${time} >= '${NEWEST_FROM}'`);
    await duck.run(`COPY (${query}) TO ${sqlText(path)}`);
    await pipeline.host.drop(path, keyOf(name));
    // Now, since the host would not get to it during a training.
    await pipeline.host.invoke("ingest", pipeline.host.state.queues.ingestQueue.pop());
  }

  const trained = pipelineIn(join(folder, "trained"), parseSettings({ predictors }));
  await drop(trained, "history", "FROM history");
  await trained.settle();
  let copies = 0;
  const copyOf = (pipeline, given = {}) =>
    pipelineIn(join(folder, `copy-${copies++}`), parseSettings({ predictors, ...given }), pipeline.host);

  return {
    dataset,
    predictors,
    drop,
    remove: (pipeline, name) => pipeline.services.stores.drop.remove([keyOf(name)]),
    /** A pipeline of its own, which has trained on the history. */
    fresh: (given?) => copyOf(trained, given),
    answersOf: (pipeline) =>
      kind === "trips" ? tripAnswers(pipeline) : speedAnswers(copyOf(pipeline), sample.replay.readings),
    /** What a user is told of the data and of the models, and a digest of the rows that the models learn from. */
    async stateOf(pipeline) {
      const [{ held, watermark, covered }] = (await pipeline.ask("/datasets")).datasets;
      const { models } = await pipeline.ask("/models");
      const table = kind === "trips" ? "buckets" : "readings";
      const rows = await withHistory(pipeline.services, dataset, async (history) => {
        await history.load(table);
        return await history.duck.all(`SELECT count(*) AS count, sum(hash(${table}))::VARCHAR AS digest FROM ${table}`);
      });
      const serving = models.map(({ predictor, notice, data_through }) => ({
        predictor,
        notice,
        through: data_through,
      }));
      return { held, watermark, covered, rows, serving };
    },
  };
}

/** By predictor: `sum(|ours - theirs|) / sum(theirs)`, over the answers that `theirs` has. NaN if one is missing. */
export const gapsBetween = (ours: Answers, theirs: Answers) =>
  Object.fromEntries(
    Object.entries(theirs).map(([predictor, answers]) => {
      const pairs = Object.entries(answers);
      const gap = pairs.reduce((sum, [key, value]) => sum + Math.abs(ours[predictor][key] - value), 0);
      return [predictor, gap / pairs.reduce((sum, [, value]) => sum + value, 0)];
    }),
  );

export const inBoth = (ours: Answers, theirs: Answers): Answers =>
  Object.fromEntries(
    Object.entries(ours).map(([predictor, answers]) => [
      predictor,
      Object.fromEntries(Object.entries(answers).filter(([key]) => key in theirs[predictor])),
    ]),
  );
