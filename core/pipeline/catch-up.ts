import type { MonthId } from "../panel/manifest.ts";
import { pendingChanges } from "../panel/pending.ts";
import { sweepPanel } from "../panel/sweep.ts";
import { ONE_FUNCTION, updatePanel } from "../panel/update.ts";
import { updateMonth } from "../panel/update-month.ts";
import type { Context } from "../stores/context.ts";
import type { Table } from "../stores/table.ts";
import { type RunStep, readRun, requestTraining } from "./runs.ts";

/** A training reads the objects that its plan named, so until it ends none of them is removed. */
export const isTraining = async (catalog: Table, dataset: string): Promise<boolean> =>
  Object.keys((await readRun(catalog, dataset))?.taken ?? {}).length > 0;

/** A job's first step: brings the panel up to date. False if that is too much for it, and the workflow will. */
export async function catchUp(dataset: string, context: Context): Promise<boolean> {
  const { stores } = context;
  if ((await updatePanel(dataset, context)).length > 0) {
    await requestTraining(stores, dataset, []);
    return false;
  }
  if (!(await isTraining(stores.catalog, dataset))) await sweepPanel(stores, dataset);
  return true;
}

export interface PanelStep extends RunStep {
  /** Set in a branch of the fan-out. */
  month?: Omit<MonthId, "dataset">;
}

// The workflow's state holds 256 KiB. It comes back for the rest.
const MONTHS_AT_ONCE = 24;

/** The workflow's step before training. It updates the panel, or gives the months that branches should update. */
export async function panelStep(
  { dataset, run, month }: PanelStep,
  context: Context,
): Promise<{ count: number; months: PanelStep[] }> {
  const { stores } = context;
  if (month) {
    await updateMonth({ dataset, ...month }, context, Date.now() + ONE_FUNCTION.ms);
    // The jobs that left this work to the workflow have yet to do their own.
    const filesLeft = (await pendingChanges(stores.catalog, dataset)).some(({ key }) => key !== undefined);
    if (!filesLeft) await stores.jobs.send({ job: "refresh", dataset });
    return { count: 0, months: [] };
  }
  const left = await updatePanel(dataset, context);
  // In even rounds. A last few months would be taken in here, and it is a branch that asks for the jobs' own work.
  const months = left.slice(0, Math.ceil(left.length / Math.ceil(left.length / MONTHS_AT_ONCE)));
  if (months.length === 0) await sweepPanel(stores, dataset);
  return { count: months.length, months: months.map(({ dataset: _, ...each }) => ({ dataset, run, month: each })) };
}
