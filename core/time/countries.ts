/** Node.js has the method from version 23, and the field before that. TypeScript's library has neither. */
type RegionalLocale = Intl.Locale & { getTimeZones?(): string[] | undefined; timeZones?: string[] };

const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];

/** The spelling that the runtime's own tables use: "America/Toronto" for "america/montreal". */
export const canonicalZone = (timeZone: string): string =>
  new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;

function* regions(): Generator<RegionalLocale> {
  const names = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  for (const first of LETTERS)
    for (const second of LETTERS) if (names.of(first + second)) yield new Intl.Locale(`und-${first}${second}`);
}

const countries = new Map<string, string | undefined>();

/** The ISO code of a time zone's country, from the runtime's locale data. */
export function countryOf(timeZone: string): string | undefined {
  if (!countries.has(timeZone)) {
    const spellings = [timeZone, canonicalZone(timeZone)];
    const zonesOf = (locale: RegionalLocale): string[] => locale.getTimeZones?.() ?? locale.timeZones ?? [];
    countries.set(
      timeZone,
      regions().find((locale) => zonesOf(locale).some((zone) => spellings.includes(zone)))?.region,
    );
  }
  return countries.get(timeZone);
}
