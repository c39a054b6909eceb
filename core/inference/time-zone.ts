import zoneAt from "@photostructure/tz-lookup";
import { IANAZone } from "luxon";
import { type Family, type IntakeSettings, statedZone } from "../intake/settings.ts";
import { parseTime } from "../intake/values/times.ts";
import { wordsOf } from "../intake/values/units.ts";
import { clockIn, MINUTE } from "../time/clock.ts";
import { canonicalZone, countryOf } from "../time/countries.ts";
import { named, type Roles } from "./inquiry.ts";
import { centreOf } from "./points.ts";
import type { Time } from "./times.ts";

export interface FoundZone {
  timeZone: string;
  because: string;
  /** False where zones of several countries would do, so that the holidays are still unknown. */
  tellsCountry: boolean;
}

export function zoneOfCoordinates({ fields }: Roles): FoundZone | undefined {
  const [latitude, longitude] = [
    (fields.pickup_latitude ?? fields.latitude)?.[0],
    (fields.pickup_longitude ?? fields.longitude)?.[0],
  ];
  const centre = latitude && longitude && centreOf({ latitude, longitude });
  const timeZone = centre && zoneAt(...centre);
  // The open sea has zones of its own.
  if (!timeZone || timeZone.startsWith("Etc/")) return undefined;
  return {
    timeZone,
    because: `the coordinates lie around ${centre.map((degrees) => degrees.toFixed(2)).join(", ")}`,
    tellsCountry: true,
  };
}

/** Where several zones keep the same offsets, the one that stands for them. */
const POPULOUS =
  `America/New_York America/Chicago America/Denver America/Los_Angeles America/Mexico_City America/Sao_Paulo
  America/Bogota Europe/London Europe/Paris Europe/Helsinki Europe/Istanbul Asia/Shanghai Asia/Tokyo Australia/Sydney`.split(
    /\s+/,
  );

/** The zones whose clocks agree with every offset that is written, the likeliest first. None if all are UTC's. */
export function zonesOfOffsets({ columns }: Time): string[] {
  const offsets = new Map<number, number>();
  for (const text of columns.at(-1)!.distinct) {
    const [, sign, hours, minutes = 0] = /:\d\d(?:\.\d+)? ?([+-])(\d\d):?(\d\d)?$/.exec(text) ?? [];
    const time = sign && parseTime(text);
    if (time) offsets.set(time.ms, Number(`${sign}1`) * (60 * Number(hours) + Number(minutes)) * MINUTE);
  }
  if (![...offsets.values()].some(Boolean)) return [];
  const fits = (zone: string): boolean =>
    offsets.entries().every(([instant, offset]) => clockIn(zone).toLocal(instant) === instant + offset);
  return [...new Set([...POPULOUS, ...Intl.supportedValuesOf("timeZone")])].filter(fits);
}

export function zoneOfOffsets(time: Time, fitting: string[]): FoundZone | undefined {
  if (fitting.length === 0) return undefined;
  const others = fitting.length > 1 ? `, as they do ${fitting.length - 1} other zones` : "";
  return {
    timeZone: fitting[0]!,
    because: `the offsets in ${named(time.columns)} fit it${others}`,
    tellsCountry: new Set(fitting.map(countryOf)).size === 1,
  };
}

const AREAS = ["Europe", "America", "Asia", "Australia", "Africa", "Pacific"];
/** Zones' names that are as likely to mean something else. */
const COMMON_WORDS =
  /^(jersey|victoria|north|south|west|act|easter|wake|midway|center|chatham|resolute|dawson|regina|sofia|cordoba|santiago|nome|yap)$/;

/** A city that gives a zone its name, in the name of the file or of its folder. */
export function zoneOfName(path: string): FoundZone | undefined {
  for (const part of path.split(/[/\\]/).slice(-2).reverse()) {
    const words = wordsOf(part)
      .replace(/\bnyc\b/, "new york")
      .split(" ");
    const cities = [...words.map((word, at) => `${word}_${words[at + 1]}`), ...words].filter(
      (city) => /^[a-z_]+$/.test(city) && !COMMON_WORDS.test(city),
    );
    const zone = cities
      .flatMap((city) => AREAS.map((area) => `${area}/${city}`))
      .find((name) => IANAZone.isValidZone(name));
    if (zone) return { timeZone: canonicalZone(zone), because: `"${part}" names its city`, tellsCountry: true };
  }
  return undefined;
}

/** The data set's own time zone, or its family's. A default was nobody's choice. */
export function zoneSetIn(settings: IntakeSettings, dataset: string, family: Family): FoundZone | undefined {
  const stated = statedZone(settings, dataset, family);
  return stated && { timeZone: stated.timeZone, because: `${stated.setting} says so`, tellsCountry: true };
}
