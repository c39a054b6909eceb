import type { TargetModel } from "../learning/model.ts";
import type { ModelId } from "../registry/versions.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";

/** How one version did on one target on one day of event time. */
export interface DayScore {
  day: string;
  version: string;
  /** A shadow's predictions were made beside prod's, and given to nobody. */
  role: "prod" | "shadow";
  /** "logged": predictions as they were given. "replayed": none were asked for, so the serving model was run on what came. */
  source: "logged" | "replayed";
  target: string;
  metric: TargetModel["metric"];
  examples: number;
  error: number | null;
  /** The absolute errors over the actual values, in percent, which a change of prices does not move. */
  wape: number | null;
  /** What the version's validation led us to expect. Absent where its record could not be found. */
  validated?: { error: number | undefined; bias: number | undefined };
  baseline_error: number | null;
  /** The share of the baseline's error that the model removes. */
  skill: number | null;
  /** In percent, as is coverage. */
  bias: number | null;
  coverage: number | null;
  /** The largest population stability index among the watched features, and whose it is. */
  drift: number | null;
  drift_feature: string | null;
}

export interface Signal {
  /** The one that served on its last day. */
  version: string;
  since: string;
  until: string;
  /** Whether the error or the bias has grown, and whether the inputs have moved. */
  decayed: boolean;
  drifted: boolean;
  detail: string;
}

export interface Health extends ModelId {
  /** Where monitoring has got to, on the predictor's axis. */
  through: number;
  /** Names the whole days that were last looked at. */
  looked_at: string;
  /** What is wrong now; null once the last days are sound. */
  signal: Signal | null;
  /** The last few that were raised, newest first. */
  signals: Signal[];
  /** When a signal last started a training, in epoch milliseconds. */
  retrained_at: number;
  /** The last day of that signal. */
  retrained_for?: string;
}

export const healthKey = ({ dataset, predictor }: ModelId): Key => ({ pk: "health", sk: `${dataset}#${predictor}` });
const daysOf = ({ dataset, predictor }: ModelId): string => `days#${dataset}#${predictor}`;

export const listHealth = async (catalog: Table): Promise<Health[]> =>
  (await catalog.query<Health>("health")).map(fieldsOf);

export function putDays(catalog: Table, id: ModelId, days: DayScore[]): Promise<void> {
  return catalog.putMany(
    days.map((day) => ({ pk: daysOf(id), sk: `${day.day}#${day.version}#${day.target}#${day.source}`, ...day })),
  );
}

/** The newest, oldest first. */
export async function listDays(catalog: Table, id: ModelId, limit: number): Promise<DayScore[]> {
  return (await catalog.query<DayScore>(daysOf(id), { newestFirst: true, limit })).map(fieldsOf).reverse();
}
