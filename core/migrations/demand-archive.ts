import { shortHash } from "../panel/store-file.ts";
import { listAliases } from "../registry/aliases.ts";
import { archiveOf } from "../series/archive.ts";
import { type Columns, openDuck } from "../stores/duck.ts";
import type { LakeObject } from "../stores/lake.ts";
import { takeLease } from "../stores/lease.ts";
import { lakeRelation, putQuery } from "../stores/parquet.ts";
import type { Migration } from "./migration.ts";

// Monitoring reads no further back. Older days stay where users read them, in demand-predictions/.
const NEWEST_DAYS = 100;

const KEPT: Columns = { model_version: "VARCHAR", data_through: "TIMESTAMP" };
const LOGGED: Columns = {
  ...KEPT,
  zone_id: "VARCHAR",
  hour: "TIMESTAMP",
  ...Object.fromEntries(["horizon_hours", "horizon_minutes", "step_minutes"].map((name) => [name, "BIGINT"])),
  ...Object.fromEntries(
    ["predicted_trips", "lower", "upper", "median", "covariate_effect"].map((name) => [name, "DOUBLE"]),
  ),
};
const ARCHIVED: Columns = { ...KEPT, series_id: "VARCHAR", time: "TIMESTAMP" };

const keysOf = (objects: LakeObject[]): string[] => objects.flatMap(({ key }) => (key.endsWith(".parquet") ? key : []));

/** Formats 1 and 2 kept demand's predictions under its own names alone. Format 1's were all hourly. */
export const demandArchive: Migration = {
  name: "demand-archive",
  async expand({ stores: { catalog, lake } }) {
    for (const { dataset } of await listAliases(catalog, "demand")) {
      await using _lease = await takeLease(catalog, `compact#${dataset}`);
      const logged = keysOf(await lake.list(`${dataset}/demand-predictions/`));
      for (const [day, keys] of [...Map.groupBy(logged, (key) => key.split("/")[2]!)].slice(-NEWEST_DAYS)) {
        const folder = `${dataset}/${archiveOf("demand").folder}/${day}/`;
        const [archived, key] = [keysOf(await lake.list(folder)), `${folder}${shortHash(...keys)}.parquet`];
        if (archived.includes(key)) continue;
        await using duck = await openDuck();
        await duck.run(`
          CREATE TABLE missing AS FROM (
            SELECT DISTINCT 'trips' AS target, zone_id AS series_id, hour AS time,
              coalesce(horizon_minutes / 60, horizon_hours) AS horizon, coalesce(step_minutes, 60) AS step_minutes,
              predicted_trips AS prediction, lower, upper, model_version, median, covariate_effect, data_through
            FROM ${await lakeRelation(lake, duck, keys, LOGGED)}
          ) ANTI JOIN ${await lakeRelation(lake, duck, archived, ARCHIVED)} USING (${Object.keys(ARCHIVED).join(", ")})`);
        if ((await duck.all("FROM missing LIMIT 1")).length > 0)
          await putQuery(lake, duck, key, "FROM missing ORDER BY ALL");
      }
    }
  },
};
