import { withHistory } from "../panel/update.ts";
import type { Services } from "../registry/services.ts";
import { getJson, putJson } from "../stores/lake.ts";
import { lakePaths } from "../stores/lake-paths.ts";
import { takeLease } from "../stores/lease.ts";
import { formatTime, type Span } from "../time/clock.ts";
import { describePlaces, type Zone } from "./describe-places.ts";
import type { PlaceType } from "./place-types.ts";

/** What the API says of a data set's places and time. It is written ahead, since the API has no DuckDB. */
export interface Description {
  format: number;
  fingerprint: string;
  zones: Zone[];
  has_shapes: boolean;
  place_type: PlaceType;
  /** Local times. */
  covered: { from: string; to: string }[];
}

export const spanText = ({ from, to }: Span): { from: string; to: string } => ({
  from: formatTime(from),
  to: formatTime(to),
});

export async function describe(dataset: string, services: Services): Promise<void> {
  const { catalog, lake } = services.stores;
  await using _lease = await takeLease(catalog, `describe#${dataset}`);
  const known = await getJson<Description>(lake, lakePaths.description(dataset));
  await withHistory(services, dataset, async (history) => {
    if (known?.fingerprint === history.fingerprint) return;
    const { type, zones, shapes } = await describePlaces(history);
    const features = shapes.map(
      ({ place, geometry }) =>
        `{"type":"Feature","properties":${JSON.stringify({ zone_id: place })},"geometry":${geometry}}`,
    );
    await lake.put(lakePaths.shapes(dataset), `{"type":"FeatureCollection","features":[${features.join(",")}]}`);
    const description: Description = {
      format: 1,
      fingerprint: history.fingerprint,
      zones,
      has_shapes: shapes.length > 0,
      place_type: type,
      covered: history.watermark().complete.map(spanText),
    };
    await putJson(lake, lakePaths.description(dataset), description);
  });
}
