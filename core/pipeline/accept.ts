import { panelTables } from "../kinds/index.ts";
import { addAccepted } from "../panel/checks/accepted.ts";
import { type Hold, holdsOf } from "../panel/checks/holds.ts";
import { recheckMonths } from "../panel/commit.ts";
import type { Dataset } from "../panel/datasets.ts";
import { readPanel } from "../panel/manifest.ts";
import { predictorsFor } from "../predictors/index.ts";
import type { StoreContext } from "../stores/context.ts";
import { ceilTo, DAY, floorTo, type Span } from "../time/clock.ts";
import { monthsIn } from "../time/months.ts";
import { sharedSpans } from "../time/spans.ts";
import { requestTraining } from "./runs.ts";

/** Lets in the held days that a span touches, and has the predictors learn from them. It gives what was let in. */
export async function acceptHeld({ dataset, kinds }: Dataset, span: Span, context: StoreContext): Promise<Hold[]> {
  const { stores, settings } = context;
  const days = { from: floorTo(span.from, DAY), to: ceilTo(span.to, DAY) };
  const panel = await readPanel(stores.lake, dataset);
  const accepted: Hold[] = [];
  for (const table of panelTables()) {
    const holds = holdsOf(panel[table], settings).flatMap((hold) =>
      sharedSpans([hold], [days]).map((part) => ({ ...hold, ...part })),
    );
    if (holds.length === 0) continue;
    await addAccepted(
      stores.catalog,
      dataset,
      table,
      holds.map(({ from, to, check }) => ({ from, to, check })),
    );
    await recheckMonths(dataset, table, [...new Set(holds.flatMap(monthsIn))].sort(), context);
    accepted.push(...holds);
  }
  if (accepted.length === 0) return [];
  await requestTraining(
    stores,
    dataset,
    predictorsFor(settings, kinds).map(({ name }) => name),
  );
  await stores.jobs.send({ job: "refresh", dataset });
  return accepted;
}
