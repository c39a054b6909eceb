import type { LayoutSettings } from "../intake/settings.ts";
import { canonicalId, placeMender } from "../intake/values/places.ts";
import type { Span } from "../time/clock.ts";
import type { Roles } from "./inquiry.ts";
import { quantile, type Sample, shareOf } from "./sample.ts";
import { timeOf } from "./times.ts";

/** When and where a table's rows lie: each place's id, with its name if it has one. */
export interface Extent {
  span: Span;
  places: Map<string, string | undefined>;
}

export async function extentOf(sample: Sample, { fields, series = [] }: Roles): Promise<Extent> {
  const { ms } = timeOf((fields.pickup_time ?? fields.time)!);
  const places = new Map<string, string | undefined>(series.map(({ name }) => [name, undefined]));
  const ends = [
    [fields.pickup_place ?? fields.place ?? fields.sensor_id, fields.pickup_name ?? fields.zone],
    [fields.dropoff_place, fields.dropoff_name],
  ];
  for (const [ids, names = []] of ends) {
    for (const [given, name] of ids ? await sample.firstValues([ids[0]!, ...names]) : []) {
      const id = canonicalId(given);
      if (id) places.set(id, places.get(id) ?? (name?.trim().toLowerCase() || undefined));
    }
  }
  return { span: { from: quantile(ms, 0.01), to: quantile(ms, 0.99) }, places };
}

/** Whether two tables tell of the same places at different times, as one feed's do before and after its layout changed. */
export function areOneFeed(one: Extent, other: Extent): boolean {
  const known = new Set([...other.places].flat());
  const shared = shareOf([...one.places], (labels) => labels.some((label) => label && known.has(label)));
  return shared >= 0.5 && (one.span.to < other.span.from || other.span.to < one.span.from);
}

/** From former ids to present ones: a name that one id held, until another took it over and the first was seen no more. */
export function aliasesOf(extents: Extent[], settings: LayoutSettings = {}): Record<string, string> {
  const mend = placeMender(settings) ?? String;
  const seen = new Map<string, Span & { name: string | undefined }>();
  for (const { span, places } of extents.toSorted((a, b) => a.span.from - b.span.from)) {
    for (const [id, name] of places)
      seen.set(mend(id), { from: seen.get(mend(id))?.from ?? span.from, to: span.to, name });
  }
  const named = [...seen].filter(([, { name }]) => name);
  const aliases = [...Map.groupBy(named, ([, { name }]) => name).values()].flatMap((holders) => {
    const [present] = holders.at(-1)!;
    const inTurn = holders.every(([, { from }], at) => at === 0 || holders[at - 1]![1].to < from);
    return inTurn ? holders.slice(0, -1).map(([former]) => [former, present]) : [];
  });
  return Object.fromEntries(aliases);
}
