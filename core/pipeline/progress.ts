import { fieldsOf, type Key, type Table } from "../stores/table.ts";

/** How far each kind of work has got for one predictor of one data set, so that none is done twice over. */
export interface Progress {
  /** The history's fingerprint, at the last training. */
  trained?: string;
  trained_at?: number;
  prepared?: string;
  /** The version, its conformal factor and the fingerprint, at the last publication. */
  published?: string;
  /** The version that models/{predictor}/latest/ holds. */
  copied?: string;
}

const progressKey = (dataset: string, predictor: string): Key => ({ pk: "progress", sk: `${dataset}#${predictor}` });

export async function readProgress(catalog: Table, dataset: string, predictor: string): Promise<Progress> {
  const item = await catalog.get<Progress>(progressKey(dataset, predictor));
  return item ? fieldsOf(item) : {};
}

export async function noteProgress(
  catalog: Table,
  dataset: string,
  predictor: string,
  progress: Progress,
): Promise<void> {
  await catalog.change<Progress>(progressKey(dataset, predictor), (now) => ({ ...now, ...progress }));
}
