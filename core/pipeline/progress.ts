import { fieldsOf, type Key, type Table } from "../stores/table.ts";

/** How far each kind of work has got for one predictor of one data set, so that none is done twice over. */
export interface Progress {
  /** The history's fingerprint, at the last training. */
  trained?: string;
  trained_at?: number;
  /** Marks the settings of the last plan. */
  planned_with?: string;
  /** As of the last plan: why such data can never teach it, or else why there was too little of it. */
  unsuited?: string | null;
  too_little?: string | null;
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

/** The predictors that have been planned for a data set, and that it suits. */
export async function suitedPredictors(catalog: Table, dataset: string): Promise<Map<string, Progress>> {
  const { pk, sk: prefix } = progressKey(dataset, "");
  const items = await catalog.query<Progress>(pk, { prefix });
  const suited = items.filter(({ unsuited, trained }) => (unsuited === undefined ? trained : unsuited === null));
  return new Map(suited.map((item) => [item.sk.slice(prefix.length), fieldsOf(item)]));
}

export async function noteProgress(
  catalog: Table,
  dataset: string,
  predictor: string,
  progress: Progress,
): Promise<void> {
  await catalog.change<Progress>(progressKey(dataset, predictor), (now) => ({ ...now, ...progress }));
}
