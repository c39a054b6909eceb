import { gunzipSync, gzipSync } from "node:zlib";
import { listAliases } from "../registry/aliases.ts";
import { folderOf, listVersions } from "../registry/versions.ts";
import type { Migration } from "./migration.ts";

const HORIZONS_MINUTES = [15, 30, 60];

function statisticsIn(bytes: Buffer): object | undefined {
  try {
    return JSON.parse(gunzipSync(bytes).toString("utf8"));
  } catch {
    // Loading its version will say that it is damaged.
    return undefined;
  }
}

/** Format 1's versions of speed all had the same horizons, and their statistics did not record them. */
export const speedHorizons: Migration = {
  name: "speed-horizons",
  async expand({ stores: { catalog, lake } }) {
    for (const id of await listAliases(catalog, "speed")) {
      const versions = (await listVersions(catalog, id)).filter(({ training }) => !training);
      const objects = await Promise.all(versions.map(({ version }) => lake.list(folderOf(id, version))));
      for (const { key } of objects.flat().filter((object) => object.key.endsWith(".json.gz"))) {
        const statistics = statisticsIn((await lake.get(key))!);
        if (statistics && !("horizonsMinutes" in statistics))
          await lake.put(key, gzipSync(JSON.stringify({ ...statistics, horizonsMinutes: HORIZONS_MINUTES })));
      }
    }
  },
};
