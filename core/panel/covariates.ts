// Covariates by the hour, each value with the moment from which it was known.
import { plainName } from "../intake/column-names.ts";
import { AMOUNTS } from "../intake/covariates/weather-columns.ts";
import { TABLES } from "../intake/tables.ts";
import { doublesOf, sqlText } from "../stores/duck.ts";
import { DAY, HOUR, MINUTE, parseLocal, type Span } from "../time/clock.ts";
import { overlap } from "../time/spans.ts";
import type { Covariate, CovariateValue, SourceFile } from "./history.ts";
import { filesOfPlaces, type Reader } from "./relations.ts";

export function covariateOf({ name, place, values }: Omit<Covariate, "at">): Covariate {
  const lastOf = new Map(values.map(([hour], at) => [hour / HOUR, at]));
  return {
    name,
    place,
    values,
    at(hour, asOf, freshFrom = -Infinity) {
      for (let at = lastOf.get(hour / HOUR) ?? -1; at >= 0 && values[at]![0] === hour; at--) {
        const known = values[at]![1] ?? -Infinity;
        if (known <= asOf) return values[at]![3] && known < freshFrom ? Number.NaN : values[at]![2];
      }
      return Number.NaN;
    },
  };
}

async function filesFor(reader: Reader, span: Span): Promise<SourceFile[]> {
  // A shared file's times may have been read in another time zone.
  const touches = ({ first, last }: SourceFile): boolean =>
    first !== null && overlap({ from: parseLocal(first) - DAY, to: parseLocal(last!) + 2 * DAY }, span);
  return [...(await filesOfPlaces(reader, span)), ...reader.manifest.reference, ...reader.undated].filter(
    (file) => file.parts.some(({ table }) => table === "covariates") && touches(file),
  );
}

/** Those that have values in a span. Only the files that reach it are fetched. */
export async function readCovariates(reader: Reader, span: Span, knownAhead: string[]): Promise<Covariate[]> {
  const { manifest, sources } = reader;
  const files = await filesFor(reader, span);
  if (files.length === 0) return [];
  const rows = await sources.parts(files, ({ table }) => table === "covariates", TABLES.covariates);
  const found = await sources.duck.all<Pick<Covariate, "name" | "place">>(
    `SELECT DISTINCT name, place FROM ${rows} ORDER BY name, place NULLS FIRST`,
  );
  const list = (names: string[]): string => `[${names.map(sqlText).join(", ")}]::VARCHAR[]`;
  const plans = found.map(({ name }) => name).filter((name) => knownAhead.map(plainName).includes(plainName(name)));
  const local = (wall: string, instant: string): string =>
    `epoch_ms(coalesce(timezone(${sqlText(manifest.time_zone)}, make_timestamptz(${instant} * 1000)), ${wall}))`;
  const result = await sources.duck.connection.run(`
    WITH timed AS (
      SELECT dense_rank() OVER (ORDER BY name, place NULLS FIRST) - 1 AS id, name, arrival, minutes, value,
        ${local("time", '"timestamp"')} AS start, ${local("issued_at", "issued_timestamp")} AS issued FROM ${rows}),
    hourly AS (
      SELECT *, unnest(range(start // ${HOUR}, start // ${HOUR} + greatest(1, minutes // 60))) AS hour FROM timed
      WHERE start >= ${span.from - DAY} AND start < ${span.to})
    SELECT id::DOUBLE, hour::DOUBLE, (issued IS NOT NULL)::DOUBLE AS is_forecast,
      CASE WHEN issued IS NOT NULL THEN issued::DOUBLE
        WHEN ${manifest.assumesKnown === true} OR list_contains(${list([...new Set(plans)])}, name) THEN '-infinity'::DOUBLE
        ELSE greatest((hour + 1) * ${HOUR}, max(start + minutes::BIGINT * ${MINUTE}))::DOUBLE END AS known,
      round(avg(value * if(list_contains(${list(AMOUNTS)}, name), 60 / minutes, 1)), 6) AS value
    FROM hourly GROUP BY id, name, hour, issued, arrival ORDER BY id, hour, is_forecast DESC, known, arrival`);

  const all = found.map((each) => ({ ...each, values: [] as CovariateValue[] }));
  for (let chunk = await result.fetchChunk(); chunk?.rowCount; chunk = await result.fetchChunk()) {
    const [ids, hours, forecasts, known, values] = [0, 1, 2, 3, 4].map((column) => doublesOf(chunk, column));
    for (let row = 0; row < ids!.length; row++) {
      const since = Number.isFinite(known![row]) ? known![row]! : null;
      all[ids![row]!]!.values.push([hours![row]! * HOUR, since, values![row]!, forecasts![row] === 1]);
    }
  }
  return all.map(covariateOf);
}
