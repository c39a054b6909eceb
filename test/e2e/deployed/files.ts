import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { expect, it } from "vitest";
import writeWorkbook from "write-excel-file/node";
import { sessionOn } from "../../../cli/session.ts";
import { fileOf, lines } from "../../core/intake/reading.ts";
import { squareShapefile } from "../../core/intake/shapefile.ts";
import type { TestStack } from "../stack.ts";

const SOON = { timeout: 60_000, interval: 250 };
export const LYON = { timeZone: "Europe/Paris", columns: { sensor_id: "Détecteur", time: "Quand", speed: "Vitesse" } };

/** What the ingest function's bundle and S3's events must carry. The stack's settings name the data set `lyon`. */
export function checkFiles(stack: TestStack): void {
  const recordOf = async (ending) => (await stack.json("status")).files.find(({ key }) => key.endsWith(ending));

  it("reads workbooks, old encodings and spelled times in the deployed function as `check` does", async () => {
    const sheet = [
      ["lpep_pickup_datetime", "PULocationID", "fare_amount"],
      ["1/15/2024 8:05 PM", 74, "$9.30"],
      ["1/2/2024 9:00 AM", 264, 5],
    ];
    const feed = lines("Détecteur;Quand;Vitesse", "Rhône;15.01.2024 08:05;41,5");
    const files = {
      "l'été 100% a+b=c.xlsx": await writeWorkbook(sheet).toBuffer(),
      "feed.csv.gz": gzipSync(iconv.encode(feed, "windows-1252")),
    };
    const paths = Object.entries(files).map(([name, contents]) => fileOf(contents, name));
    await stack.json("drop", ...paths, "--wait");
    for (const [at, name] of Object.keys(files).entries()) {
      const { dataset, kind, rows_read, set_aside, first } = await stack.json("check", paths[at]);
      expect(await recordOf(name)).toMatchObject({ dataset, kind, rows_read, set_aside, first, rows_kept: 1 });
    }
  });

  it("keeps trips that have only coordinates until a shapefile places them", async () => {
    const trips = lines("tpep_pickup_datetime,pickup_longitude,pickup_latitude", "2015-01-05 10:00:00,-73.5,40.5");
    await stack.streetcast("drop", fileOf(trips, "old.csv"), "--wait");
    expect(await recordOf("old.csv")).toMatchObject({ state: "waiting", message: expect.stringContaining("shapes") });
    await stack.json("drop", fileOf(squareShapefile(74, [-74, 40]), "zones.zip"), "--wait");
    await expect.poll(() => recordOf("old.csv"), SOON).toMatchObject({ rows_kept: 1 });
  });

  it("takes a file back when it is deleted", async () => {
    await sessionOn(stack).stores.drop.remove([(await recordOf("feed.csv.gz")).key]);
    await expect.poll(() => recordOf("feed.csv.gz"), SOON).toBeUndefined();
  });
}
