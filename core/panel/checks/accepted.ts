import type { PanelTable } from "../../kinds/index.ts";
import type { Key, Table } from "../../stores/table.ts";
import type { Span } from "../../time/clock.ts";
import type { CheckName } from "./day.ts";

/** A person's word that a span is sound, whatever this one check finds in it. */
export interface Acceptance extends Span {
  check: CheckName;
}

interface Accepted {
  format: number;
  spans: Acceptance[];
}

// In the catalog, since the panel can be built again from the rows, and a person's word cannot.
const acceptedKey = (dataset: string, table: PanelTable): Key => ({ pk: "accepted", sk: `${dataset}#${table}` });

export const readAccepted = async (catalog: Table, dataset: string, table: PanelTable): Promise<Acceptance[]> =>
  (await catalog.get<Accepted>(acceptedKey(dataset, table)))?.spans ?? [];

export async function addAccepted(
  catalog: Table,
  dataset: string,
  table: PanelTable,
  spans: Acceptance[],
): Promise<void> {
  await catalog.change<Accepted>(acceptedKey(dataset, table), (now) => ({
    format: 1,
    spans: [...(now?.spans ?? []), ...spans],
  }));
}
