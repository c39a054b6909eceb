import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { fileKey, indexFile, listFiles } from "../../core/panel/catalog.ts";
import { findDataset } from "../../core/panel/datasets.ts";
import { writeSampleFiles } from "../../core/sample/sample-files.ts";
import { inParallel } from "../../core/stores/batches.ts";
import { openDuck, sqlText } from "../../core/stores/duck.ts";
import { downloadAll } from "../../core/stores/parquet.ts";
import { startHost } from "../harness/host.ts";
import { synth } from "../lib/synth.ts";

const TABLES = synth("prod")
  .of("Glue::Table")
  .map(({ Properties }) => Properties.TableInput);
const GLUE_TYPES = { VARCHAR: "string", INTEGER: "int" };

let stack;
let stores;
/** In characters of JSON: what each step of the workflow was given, and what it gave. The workflow's state is made of these. */
const sizes = [];

async function measuring({ name, input, run }) {
  const result = await run();
  if (input?.run || name === "check-fit")
    sizes.push(...[input, result ?? null].map((each) => JSON.stringify(each).length));
  return result;
}

beforeAll(async () => {
  stack = await startHost({}, { around: measuring });
  ({ stores } = stack.session);
  const sample = await writeSampleFiles(join(stack.home, "given"), {
    tripDays: 21,
    tripsPerDay: 200,
    readingDays: 4,
    sensors: 2,
    profileFiles: 0,
  });
  const zips = join(stack.home, "given", "zips.csv");
  const times = Array.from({ length: 24 * 21 }, (_, hour) =>
    new Date(Date.UTC(2024, 4, 1, hour, 5)).toISOString().slice(0, 19),
  );
  const rows = times.map((time) => `${time},${time.replace(":05:", ":20:")},2,10,10001,07002`);
  await writeFile(
    zips,
    ["tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,fare_amount,pickup_zip,dropoff_zip", ...rows].join("\n"),
  );
  await stack.json("drop", ...sample.all, zips, "--wait");
  for (const file of Object.values(sample.replay)) await stack.json("replay", file, "--speed", "max", "--limit", "20");
  await stack.json("score", zips);
  await stack.settle();
});
afterAll(() => stack?.stop());

/** The keys that Athena would read for one data set, from the table's location template and projections. */
function projectedKeys({ Parameters }, dataset) {
  const template = Parameters["storage.location.template"]["Fn::Join"][1].at(-1).slice(1);
  const valuesOf = (_, name) => {
    if (name === "dataset") return dataset;
    const projection = (property) => Parameters[`projection.${name}.${property}`];
    if (projection("type") === "date") return projection("format").replace(/\w/g, "\\d");
    const [first, last] = projection("range").split(",").map(Number);
    const values = Array.from({ length: last - first + 1 }, (_, at) =>
      String(first + at).padStart(projection("digits") ?? 0, "0"),
    );
    return `(${values.join("|")})`;
  };
  // Athena passes over files whose names begin with an underscore or a dot, and reads all others.
  return new RegExp(`^${template.replace(/\$\{(\w+)\}/g, valuesOf)}(.*/)?[^_./][^/]*$`);
}

it.each(TABLES.map((table) => [table.Name, table]))(
  "gives Athena's %s the paths and columns that are written",
  async (name, table) => {
    const dataset = /_text_zones|fare_/.test(name) ? "zip" : /readings|speed/.test(name) ? "sample-roads" : "sample";
    const written = (await stores.lake.list(`${dataset}/`))
      .map(({ key }) => key)
      .filter((key) => projectedKeys(table, dataset).test(key));
    expect(written).not.toEqual([]);

    await using duck = await openDuck();
    const declared = table.StorageDescriptor.Columns.map(({ Name, Type }) => `${Name} ${Type}`);
    for (const path of await downloadAll(stores.lake, duck, written)) {
      const found = (await duck.all(`DESCRIBE FROM ${sqlText(path)}`)).map(
        ({ column_name, column_type }) => `${column_name} ${GLUE_TYPES[column_type] ?? column_type.toLowerCase()}`,
      );
      // A scored batch also has the columns of the file that was scored.
      expect(found).toEqual(name === "fare_predictions" ? expect.arrayContaining(declared) : declared);
    }
  },
);

it("keeps the workflow's state far under 256 KiB with 1,000 files in a data set", async () => {
  // Copies of one file's record, since reading a thousand would take many minutes.
  const record = (await listFiles(stores.catalog)).find(({ key }) => key.endsWith("zips.csv"));
  const copies = Array.from({ length: 999 }, (_, at) => {
    const key = `${"a-long-folder/".repeat(20)}${at}.csv`;
    return { ...record, ...fileKey(key), key, source: { ...record.source, key, id: `copy${at}`, sha256: `copy${at}` } };
  });
  await stores.catalog.putMany(copies);
  await inParallel(copies, 4, (copy) => indexFile(stores.catalog, copy));
  await stack.json("train", "forecast", "--dataset", "zip", "--wait");
  expect((await findDataset(stores.catalog, "zip")).files).toBe(1000);

  expect(sizes.length).toBeGreaterThan(50);
  expect(Math.max(...sizes)).toBeLessThan(8192);
});
