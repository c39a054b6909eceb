import { InputError } from "../errors.ts";
import { MINUTE } from "../time/clock.ts";
import { says, sideOf } from "./clues.ts";
import { choose, type Inquiry, named, present, type Roles, stated } from "./inquiry.ts";
import { bestPlace, determines, isIdLike, nameOf, sharePlaces } from "./places.ts";
import { type Point, straightKm } from "./points.ts";
import { type Column, finite, quantile, shareOf } from "./sample.ts";
import { isDateOnly, type Time } from "./times.ts";

export const isMeasure = (column: Column): boolean =>
  column.isNumber &&
  !says(column, "id", "place") &&
  says(column, "distance", "duration", "fare", "total", "surcharge", "speed", "weather", "calendar", "hour", "count");

const mayBePlace = (column: Column): boolean =>
  column.distinct.size > 0 &&
  !isMeasure(column) &&
  !says(column, "time", "hour") &&
  (!says(column, "category") || says(column, "place")) &&
  shareOf([...column.distinct], (text) => /^POINT|^\(.*,.*\)$/.test(text)) < 0.5;

/** The columns of a trip's two places, where names or shared values show both. */
export function findEnds(columns: Column[]): [Column, Column] | undefined {
  const candidates = columns.filter(mayBePlace);
  const repeats = (column: Column): boolean => column.distinct.size <= 0.8 * column.filled * column.texts.length;
  const on = (side: "start" | "end"): Column[] => {
    const sided = candidates.filter((column) => sideOf(column) === side);
    const placed = sided.filter((column) => says(column, "place"));
    return placed.length > 0
      ? placed
      : sided.filter((column) => repeats(column) && !says(column, "trip") && (column.isWhole || !column.isNumber));
  };
  const [origin, ends] = [bestPlace(on("start")), on("end")];
  if (origin && ends.length > 0) {
    const overlap = (column: Column): number => column.distinct.intersection(origin.distinct).size;
    return [origin, ends.reduce((best, column) => (overlap(column) > overlap(best) ? column : best), bestPlace(ends)!)];
  }
  const repeating = candidates.filter(
    (column) => repeats(column) && (column.isWhole || !column.isNumber || says(column, "place", "id")),
  );
  const pairs = repeating.flatMap((one, at) =>
    repeating
      .slice(at + 1)
      .flatMap((other): [Column, Column][] =>
        sharePlaces(one, other) ? [sideOf(one) === "end" ? [other, one] : [one, other]] : [],
      ),
  );
  const best = bestPlace(pairs.map(([first]) => first));
  return pairs.find(([first]) => first === best);
}

async function findOrigin(inquiry: Inquiry, columns: Column[], from?: Point): Promise<Column | undefined> {
  const candidates = columns.filter((column) => mayBePlace(column) && sideOf(column) !== "end");
  const placed = bestPlace(candidates.filter((column) => says(column, "place")));
  if (placed) return placed;
  const repeating = candidates.filter(
    (column) =>
      column.distinct.size > 1 &&
      column.distinct.size <= 0.5 * column.texts.length &&
      (column.isWhole || !column.isNumber),
  );
  if (from) return bestPlace(repeating.filter((column) => determines(column, from.latitude)));
  const apart = repeating.filter(
    (column) => isIdLike(column) || !repeating.some((id) => isIdLike(id) && nameOf(id, [column])),
  );
  return choose(inquiry, "pickup_place", "the place where a trip starts", apart);
}

/** By its name, or as the figure that keeps in proportion to the straight line between a trip's ends. */
function findDistance(figures: Column[], [from, to]: Point[]): Column | undefined {
  const called = figures.find((column) => says(column, "distance") && !says(column, "fare", "duration", "speed"));
  if (called || !from || !to) return called;
  const lines = straightKm(from, to);
  return figures.find((column) => {
    const ratios = finite(column.numbers.map((value, row) => (lines[row]! > 0.3 ? value / lines[row]! : Number.NaN)));
    const isVaried = quantile(lines, 0.75) > 1.4 * quantile(lines, 0.25);
    return (
      !isMeasure(column) && isVaried && ratios.length >= 10 && quantile(ratios, 0.75) < 1.25 * quantile(ratios, 0.25)
    );
  });
}

function findMoney(
  { evidence }: Inquiry,
  figures: Column[],
): { fare?: Column | undefined; total?: Column | undefined } {
  const money = figures.filter((column) => !says(column, "distance", "duration", "surcharge", "time", "id"));
  const totals = money.filter((column) => says(column, "total") && /total|revenue|paid/.test(column.words));
  const fares = money.filter((column) => says(column, "fare") && !totals.includes(column));
  const fare = fares.find(({ words }) => /fare|tarif/.test(words)) ?? fares[0];
  // "Total" alone is money only beside a fare, or with cents.
  const total = totals.find((column) => fare || !column.isWhole || column.words !== "total");
  const unpaid = fare ? shareOf(fare.numbers, (value) => !(value > 0)) : 0;
  if (unpaid <= 0.2) return { fare, total };
  evidence.push(
    `${named([fare!])} is no fare: ${Math.round(100 * unpaid)}% of the trips have none, and would be set aside.`,
  );
  return { total: total ?? (unpaid < 1 ? fare : undefined) };
}

/** `columns` are those that are neither times nor coordinates. */
export async function tripRoles(
  inquiry: Inquiry,
  columns: Column[],
  start: Time,
  end: Time | undefined,
  points: Point[],
): Promise<Roles> {
  const { evidence } = inquiry;
  const [from, to] = points[0] && sideOf(points[0].latitude) === "end" ? [] : points;
  const ends = findEnds(columns);
  let origin = stated(inquiry, "pickup_place")?.[0] ?? ends?.[0] ?? (await findOrigin(inquiry, columns, from));
  if (origin && from && origin.filled < 0.5 * from.latitude.filled) {
    evidence.push(`${named([origin])} is empty in most rows, so the coordinates place the trips.`);
    origin = undefined;
  }
  if (!origin && !from) throw new InputError("no column repeats like a place, and none holds coordinates or counts.");
  const destination = origin && origin === ends?.[0] ? ends[1] : undefined;
  if (origin) {
    const pair = destination
      ? `, and shares ${origin.distinct.intersection(destination.distinct).size} of them with ${named([destination])}`
      : "";
    evidence.push(
      `Places: ${named([origin])} has ${origin.distinct.size} values in ${inquiry.sample.rows} rows${pair}.`,
    );
  }
  if (isDateOnly(start))
    evidence.push(
      "No column holds a time of day, so every trip stands at midnight, and only daily forecasts mean anything.",
    );
  const isDuration = (column: Column): boolean =>
    !says(column, "fare", "distance") &&
    [1000, MINUTE].some(
      (unit) =>
        end &&
        shareOf(column.numbers, (value, row) => Math.abs(value * unit - end.ms[row]! + start.ms[row]!) <= MINUTE) > 0.9,
    );
  const figures = columns.filter(
    (column) => column.isNumber && column !== origin && column !== destination && !isDuration(column),
  );
  const worded = columns.filter(
    (column) => !column.isNumber && /^\d/.test(column.texts[0] ?? "") && says(column, "distance", "fare"),
  );
  if (worded.length > 0) evidence.push(`${named(worded)} is not read: its values are not plain numbers.`);
  const pickupName = nameOf(origin, columns);
  const fields = present({
    ...{ pickup_time: start.columns, dropoff_time: end?.columns, pickup_place: origin, dropoff_place: destination },
    ...{
      pickup_name: pickupName,
      dropoff_name: nameOf(
        destination,
        columns.filter((column) => column !== pickupName),
      ),
    },
    ...{ pickup_latitude: from?.latitude, pickup_longitude: from?.longitude },
    ...{ dropoff_latitude: to?.latitude, dropoff_longitude: to?.longitude },
    distance: findDistance(figures, points),
    ...findMoney(inquiry, figures),
  });
  return { kind: "trips", fields };
}
