import { says, sideOf } from "./clues.ts";
import { type Column, shareOf } from "./sample.ts";

/** Whether one column's value nearly always tells the other's. */
export function determines(one: Column, other: Column): boolean {
  const pairs = new Set(
    one.texts.flatMap((text, row) => (text && other.texts[row] ? [`${text}\n${other.texts[row]}`] : [])),
  );
  return pairs.size > 0 && pairs.size <= 1.1 * one.distinct.size;
}

const isWordy = (column: Column): boolean =>
  !column.isNumber && shareOf([...column.distinct], (text) => /\p{L}{3}|\p{Lo}/u.test(text)) >= 0.7;

export const isIdLike = (column: Column): boolean => says(column, "id") || !(says(column, "name") || isWordy(column));

/** The column that names the places whose ids are in another. */
export function nameOf(id: Column | undefined, columns: Column[]): Column | undefined {
  if (!id) return undefined;
  const names = columns.filter(
    (column) =>
      column !== id &&
      isWordy(column) &&
      !says(column, "category") &&
      sideOf(column) === sideOf(id) &&
      determines(id, column) &&
      // Ids that lost a zero make more ids than names.
      column.distinct.size >= (says(column, "name") ? 0.5 : 0.9) * id.distinct.size,
  );
  const apart = (column: Column): number => Math.abs(column.position - id.position);
  return names.sort((a, b) => Number(says(b, "name")) - Number(says(a, "name")) || apart(a) - apart(b))[0];
}

/** Of columns that all hold places: the fullest, and of those the finest, and its id before its name. */
export function bestPlace(candidates: Column[]): Column | undefined {
  const fullest = Math.max(...candidates.map(({ filled }) => filled));
  const full = candidates.filter(({ filled }) => filled >= 0.9 * fullest);
  const finest = Math.max(...full.map(({ distinct }) => distinct.size));
  const fine = full.filter(({ distinct }) => distinct.size >= 0.7 * finest);
  return fine.find(isIdLike) ?? fine[0];
}

/** Where trips start and where they end are drawn from one set of values. */
export function sharePlaces(one: Column, other: Column): boolean {
  const shared = one.distinct.intersection(other.distinct).size;
  const differ = shareOf(one.texts, (text, row) => text !== other.texts[row]) > 0.2;
  return differ && shared >= 2 && shared >= 0.5 * one.distinct.union(other.distinct).size;
}

/** The zeros that these ids' own spelling calls for, where a spreadsheet has dropped them from some, or could. */
export function formatOf(ids: Column[], names: (Column | undefined)[]): string | undefined {
  const numbered = [...new Set(ids.flatMap(({ distinct }) => [...distinct]))].filter((id) => /^\d+(\.\d+)?$/.test(id));
  const padded = numbered.filter((id) => /^0\d+$/.test(id)).map(({ length }) => length);
  const fractions = numbered.flatMap((id) => /\.(\d*[1-9]\d*)$/.exec(id)?.[1]?.length ?? []);
  const [digits, decimals] = [new Set(padded).size === 1 ? padded[0]! : 1, Math.max(0, ...fractions)];
  if ((digits === 1 && decimals < 2) || digits > 20 || decimals > 4) return undefined;
  // 1.1 and 1.10 are two places if they have two names.
  const namesOf = new Map<number, Map<string, string | undefined>>();
  for (const [end, { texts }] of ids.entries()) {
    for (const [row, id] of texts.entries()) {
      if (id && Number.isFinite(Number(id)))
        namesOf.set(Number(id), (namesOf.get(Number(id)) ?? new Map()).set(id, names[end]?.texts[row]));
    }
  }
  if ([...namesOf.values()].some((spellings) => new Set(spellings.values().filter(Boolean)).size > 1)) return undefined;
  return "0".repeat(digits) + (decimals >= 2 ? `.${"0".repeat(decimals)}` : "");
}
