import { InvalidArgumentError } from "commander";
import { parseLocal } from "../../core/time/clock.ts";

export function localTime(text: string): number {
  const local = parseLocal(text);
  if (Number.isNaN(local)) throw new InvalidArgumentError('Write a local time as YYYY-MM-DD or "YYYY-MM-DD HH:MM".');
  return local;
}

export function wholeNumber(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError("Give a whole number above zero.");
  return Number(text);
}
