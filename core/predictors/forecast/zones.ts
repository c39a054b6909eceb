import { isTlcZone, LAST_TLC_CODE } from "../../intake/values/places.ts";
import type { History } from "../../panel/history.ts";
import { ownPlaces } from "../../panel/places.ts";
import type { Area } from "../../series/rows.ts";
import type { SeriesInfo } from "../../series/view.ts";

type Zone = Pick<SeriesInfo, "place" | "name" | "borough">;

const NEW_YORK_GROUPS = new Map([
  ["manhattan", "manhattan"],
  ["brooklyn", "brooklyn"],
  ["queens", "queens"],
  ["bronx", "bronx_si"],
  ["staten_island", "bronx_si"],
  ["ewr", "bronx_si"],
]);
const MOST_GROUPS = 4;

/** A borough's name as it is matched: in any letter case, with spaces, hyphens and underscores alike. */
export const slugOf = (borough: string): string =>
  borough
    .normalize("NFC")
    .trim()
    .toLowerCase()
    .replace(/[\s_-]+/g, "_");

/** Each group is a training task, so a table of many boroughs has its smaller ones trained together. */
export function withGroups(rows: Zone[]): (Zone & { group: string })[] {
  const slugs = rows.map(({ borough }) => slugOf(borough ?? ""));
  if (slugs.every((slug) => slug === "")) return rows.map((row) => ({ ...row, group: "all" }));
  const wanted = slugs.map((slug) => NEW_YORK_GROUPS.get(slug) ?? (/^\w{1,40}$/.test(slug) ? slug : "other"));
  const bySize = [...Map.groupBy(wanted, (group) => group)].sort(([, a], [, b]) => b.length - a.length);
  const room = bySize.length > MOST_GROUPS ? MOST_GROUPS - 1 : MOST_GROUPS;
  const own = new Set(bySize.slice(0, room).map(([group]) => group));
  return rows.map((row, at) => ({ ...row, group: own.has(wanted[at]!) ? wanted[at]! : "other" }));
}

// TLC's table ends with "Unknown" and "Outside of NYC", whose trips never count.
const isZone = (place: string): boolean => isTlcZone(place) || Number(place) > LAST_TLC_CODE;

const IN_ORDER = "ORDER BY try_cast(place AS BIGINT) NULLS LAST, place";

/** The zones to forecast, given the places that have had a trip. */
export async function zonesOf(history: History, seen: string[]): Promise<SeriesInfo[]> {
  const grouped = (zones: Zone[], listed: boolean): SeriesInfo[] =>
    withGroups(zones).map((zone) => ({ ...zone, listed }));
  const described = await ownPlaces(history);
  if (described)
    return grouped(
      described.map(({ place, name }) => ({ place, name, borough: null })),
      false,
    );
  await history.load("zones");
  const table = await history.duck.all<Zone>(
    `SELECT place, min(zone) AS name, min(nullif(trim(borough), '')) AS borough FROM zones GROUP BY place ${IN_ORDER}`,
  );
  if (history.places === "tlc")
    return grouped(
      table.filter(({ place }) => isZone(place)),
      true,
    );
  const places = new Set(table.map(({ place }) => place));
  // A table shared by all data sets may have been dropped for another one, and name none of these places.
  if (seen.some((place) => places.has(place))) return grouped(table, history.has("zones"));
  const own = await history.duck.all<Zone>(
    `SELECT place, NULL AS name, NULL AS borough FROM unnest($1::JSON::VARCHAR[]) AS seen (place) ${IN_ORDER}`,
    [JSON.stringify(seen)],
  );
  return grouped(own, false);
}

/** What a forecast can be asked and totalled for: each borough, `bronx_si` and `all`. */
export function areasOf(zones: Zone[]): Area[] {
  const names = new Map(zones.map(({ borough }) => [slugOf(borough ?? ""), borough ?? ""]));
  const slugs = [...names.keys()].sort();
  const combined = (slug: string, boroughs: string[]): Area[] =>
    boroughs.length > 0 ? [{ slug, name: slug, boroughs, kind: "combined" }] : [];
  return [
    ...combined("all", slugs),
    ...slugs.filter(Boolean).map((slug): Area => ({ slug, name: names.get(slug)!, boroughs: [slug], kind: "borough" })),
    // Newark is trained with these two, and is no part of their total.
    ...combined(
      "bronx_si",
      slugs.filter((slug) => slug === "bronx" || slug === "staten_island"),
    ),
  ];
}
