import type { Review } from "../intake/workspace.ts";
import { doubtCity, doubtHolidays, doubtUtc, misreading } from "./doubts.ts";
import { unknownLayout } from "./refusal.ts";

/** Looks at a table's values for what its header cannot show. It warns and advises, and never changes how rows are read. */
export const review: Review = {
  misreading,
  refusal: unknownLayout,
  async doubt(table, settings) {
    await doubtUtc(table);
    await doubtCity(table);
    doubtHolidays(table, settings);
  },
};
