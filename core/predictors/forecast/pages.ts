import { createHash } from "node:crypto";
import { pagesOf } from "../../series/paging.ts";
import { readPublished } from "../../serving/published.ts";
import type { Snapshot } from "../../stores/snapshots.ts";
import type { Stores } from "../../stores/stores.ts";
import type { Amounts, ZoneId } from "./records.ts";
import { type Area, slugOf } from "./zones.ts";

/** What every answer from one published forecast has in common. */
export interface Summary {
  model_version: string;
  /** The newest complete day. */
  data_through: string;
  forecast_generated: string;
  notice: string | null;
  covariate_notice?: string | undefined;
  interval_level: number;
  /** The days forecast. Every list of amounts is in this order. */
  dates: string[];
  areas: Area[];
}

export interface ZoneForecast {
  zone_id: ZoneId;
  zone: string | null;
  borough: string | null;
  days: Amounts[];
}

export interface ZoneDetail extends ZoneForecast {
  /** Up to `data_through`, oldest first. Null is a missing day. */
  trips: (number | null)[];
  revenue: (number | null)[];
}

export interface AreaTotals {
  slug: string;
  days: Amounts[];
}

export interface Published {
  summary: Summary;
  zones: ZoneDetail[];
  totals: AreaTotals[];
}

interface BoroughPage {
  zones?: ZoneForecast[];
  totals?: AreaTotals;
}

// Of one length, so that no name is a prefix of another, and none is too long for a key.
const digestOf = (name: string): string => createHash("sha256").update(name).digest("hex").slice(0, 20);
const areaPrefix = (slug: string): string => `area#${digestOf(slug)}#`;
const zonePage = (id: ZoneId): string => `zone#${digestOf(String(id))}`;

export function pagesFor({ zones, totals }: Published): Record<string, BoroughPage | ZoneDetail> {
  const pages: Record<string, BoroughPage | ZoneDetail> = {};
  for (const zone of zones) pages[zonePage(zone.zone_id)] = zone;
  for (const each of totals) pages[`${areaPrefix(each.slug)}totals`] = { totals: each };
  const forecasts = zones.map(({ trips: _trips, revenue: _revenue, ...forecast }) => forecast);
  for (const [slug, own] of Map.groupBy(forecasts, ({ borough }) => slugOf(borough ?? ""))) {
    Object.assign(
      pages,
      pagesOf(areaPrefix(slug), own, (some) => ({ zones: some })),
    );
  }
  return pages;
}

/** At least the zones and totals of that area, all from one published forecast. */
export async function readArea(
  stores: Stores,
  dataset: string,
  slug: string,
): Promise<{ summary: Summary; zones: ZoneForecast[]; totals: AreaTotals[] } | undefined> {
  const prefix = slug === "all" || slug === "bronx_si" ? "area#" : areaPrefix(slug);
  const snapshot = await readPublished<Summary, BoroughPage>(stores, { predictor: "forecast", dataset }, prefix);
  return (
    snapshot && {
      summary: snapshot.summary,
      zones: snapshot.pages.flatMap(({ zones }) => zones ?? []),
      totals: snapshot.pages.flatMap(({ totals }) => totals ?? []),
    }
  );
}

export function readZone(
  stores: Stores,
  dataset: string,
  id: ZoneId,
): Promise<Snapshot<Summary, ZoneDetail> | undefined> {
  return readPublished(stores, { predictor: "forecast", dataset }, zonePage(id));
}
