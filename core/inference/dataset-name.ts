import { wordsOf } from "../intake/values/units.ts";

export const UNNAMED = "mine";

const GENERIC = RegExp(
  `^(\\d+|trips?|tripdata|data|dataset|files?|export|sample|head|text|raw|all|new|old|copy|of|and|by|with|the|[a-z]|final|part|min|in|tmp|downloads?|counts?|roads|readings|reference|profile|` +
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|january|february|march|april|june|july|august|september|october|november|december|yellow|green|fhv|fhvhv|zip)$",
);

/** A name that the files of one feed share: their own, less dates and common words; or else their folder's. */
export function suggestedName(key: string): string {
  const [file = "", folder = ""] = key.split(/[/\\]/).reverse();
  const stemOf = (name: string): string =>
    wordsOf(name.replace(/(\d)([a-z])/gi, "$1 $2"))
      .split(" ")
      .filter((word) => /^[a-z]+$/.test(word) && (!GENERIC.test(word) || /^new.?york/i.test(name)))
      .slice(0, 3)
      .join("-")
      .slice(0, 36);
  return stemOf(file.replace(/(\.[a-z]\w{1,7})+$/i, "")) || stemOf(folder) || UNNAMED;
}
