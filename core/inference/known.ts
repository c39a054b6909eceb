import { type OpenTable, placeKindOf } from "../intake/fields.ts";
import type { Layout } from "../intake/layout.ts";
import { couldBeEither } from "./counts.ts";
import { likenessOf } from "./daily-shape.ts";
import { rolesIn } from "./propose.ts";
import type { Sample } from "./sample.ts";
import { findSeriesId } from "./series.ts";
import { timeOf } from "./times.ts";

/**
 * A known layout with its kind of places settled. Undefined where a single series' mapping fits only because it does not
 * look at the column that says whose each row is, and where a wide table's figures could as well be counts.
 */
export async function tableLayout(table: OpenTable, sample: Sample): Promise<Layout | undefined> {
  const { layout } = table;
  const field = (["pickup_place", "place"] as const).find((each) => layout.fields[each]);
  if (field) return { ...layout, places: await placeKindOf(table, field) };
  const { fields, series } = rolesIn(sample, layout);
  const { time, pickups } = fields;
  if (series) {
    const isOpen =
      !layout.isMapped && couldBeEither(series) && !likenessOf(series, timeOf(time!), layout.feed.timeZone);
    return isOpen ? undefined : layout;
  }
  if (layout.kind !== "counts") return layout;
  const others = sample.columns.filter((column) => ![...time!, ...pickups!].includes(column));
  const id = await findSeriesId({ sample, feed: layout.feed }, "place", others, timeOf(time!));
  return id && id.distinct.size > 1 ? undefined : layout;
}
