import { isLocated } from "../intake/values/places.ts";
import { says, sideOf } from "./clues.ts";
import { type Column, finite, quantile, shareOf } from "./sample.ts";

export interface Point {
  latitude: Column;
  longitude: Column;
}

const degrees = ({ numbers }: Column): number[] => finite(numbers).filter((value) => value !== 0);
const reach = (column: Column): number => quantile(degrees(column).map(Math.abs), 0.9);

/** Coordinates of one city have many decimals, and lie close together. */
function looksLikeDegrees(column: Column): boolean {
  const values = degrees(column);
  const isFine = shareOf([...column.distinct], (text) => /[.,]\d{3}/.test(text)) >= 0.7;
  return column.isNumber && isFine && reach(column) <= 180 && quantile(values, 0.95) - quantile(values, 0.05) < 1;
}

/** Pairs of coordinates, the trips' starts first: by their names, or else as neighbours that look like degrees. */
export function findPoints(columns: Column[]): Point[] {
  const called = (clue: "latitude" | "longitude", limit: number): Column[] =>
    columns.filter((column) => {
      const isLetter = /(^| )[xy]( |$)/.test(column.words);
      return says(column, clue) && column.isNumber && reach(column) <= limit && (!isLetter || looksLikeDegrees(column));
    });
  const longitudes = called("longitude", 180);
  const points = called("latitude", 90).flatMap((latitude) => {
    const apart = (column: Column): number => Math.abs(column.position - latitude.position);
    const [longitude] = longitudes
      .filter((column) => sideOf(column) === sideOf(latitude))
      .sort((a, b) => apart(a) - apart(b));
    if (longitude) longitudes.splice(longitudes.indexOf(longitude), 1);
    return longitude ? [{ latitude, longitude }] : [];
  });
  if (points.length > 0)
    return points.sort((a, b) => Number(sideOf(a.latitude) === "end") - Number(sideOf(b.latitude) === "end"));
  const likely = columns.filter(looksLikeDegrees);
  for (let at = 0; at + 1 < likely.length; at++) {
    const [first, second] = [likely[at]!, likely[at + 1]!];
    if (second.position !== first.position + 1 || Math.max(reach(first), reach(second)) < 3) continue;
    // Latitude comes first by custom. No city lies beyond 70 degrees north, or 55 south.
    const middle = quantile(degrees(first), 0.5);
    points.push(
      middle > 70 || middle < -55 ? { latitude: second, longitude: first } : { latitude: first, longitude: second },
    );
    at++;
  }
  return points;
}

export const columnsOfPoints = (points: Point[]): Column[] =>
  points.flatMap(({ latitude, longitude }) => [latitude, longitude]);

/** The median position, as latitude and longitude. */
export function centreOf({ latitude, longitude }: Point): [number, number] | undefined {
  const centre: [number, number] = [quantile(degrees(latitude), 0.5), quantile(degrees(longitude), 0.5)];
  return isLocated(...centre) ? centre : undefined;
}

const KM_PER_DEGREE = 111.2;

/** Each row's straight line, in km. The flat approximation is good across a city. */
export function straightKm(from: Point, to: Point): number[] {
  return from.latitude.numbers.map((north, row) => {
    const [east, toNorth, toEast] = [from.longitude, to.latitude, to.longitude].map(({ numbers }) => numbers[row]!) as [
      number,
      number,
      number,
    ];
    if (!isLocated(north, east) || !isLocated(toNorth, toEast)) return Number.NaN;
    return KM_PER_DEGREE * Math.hypot(toNorth - north, (toEast - east) * Math.cos((north * Math.PI) / 180));
  });
}
