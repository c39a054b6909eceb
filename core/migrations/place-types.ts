import { listDatasets } from "../panel/datasets.ts";
import type { Description } from "../pipeline/describe.ts";
import { getJson, putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import type { Migration } from "./migration.ts";

/** Format 1 called every place a zone. With no fingerprint, the description is written anew by the next job. */
export const placeTypes: Migration = {
  name: "place-types",
  async expand({ stores: { catalog, lake } }) {
    for (const { dataset } of await listDatasets(catalog)) {
      await using _lease = await takeLease(catalog, `describe#${dataset}`);
      const key = lakePaths.description(dataset);
      const stored = await getJson<Partial<Description>>(lake, key);
      if (stored && !stored.place_type) await putJson(lake, key, { ...stored, place_type: "zone", fingerprint: "" });
    }
  },
};
