import type { Settings } from "../settings/settings.ts";
import type { Columns } from "../stores/duck.ts";
import { DAY } from "../time/clock.ts";
import type { DayChecks } from "./day-summary.ts";
import type { Measure } from "./measure.ts";
import type { Rules } from "./rules.ts";

/** A table of the panel: cells by series and local `time`. */
export interface Cells {
  /** That of the first kind that fills it, whose lateness, stream and checks are the table's. */
  name: string;
  /** What SQL calls it. */
  view: string;
  columns: Columns;
  series: string;
  /** SQL for the number of rows that a cell stands for. */
  rows: string;
}

/** How rows become whole-number sums by series and quarter hour, which add up over files and events. */
export interface Reduction {
  into: Cells;
  /** The sums that its rows give, where that is not all of them. A measure of any other is missing on its days. */
  fills?: string[];
  sql(rows: string): string;
}

/** A kind of dated rows. The panel, its checks, the pipeline and the series layer know one only by this. */
export interface Kind {
  name: string;
  /** Its clean rows. A TIMESTAMP is local wall-clock time; `timestamp` is the instant, in epoch milliseconds. */
  columns: Columns;
  /** The column that names a row's series. Series in a column called `place` have the data set's zones and names. */
  series: string;
  /** The column of local times. */
  time: string;
  /** For rows that last: the column of their end, when a feed reports them. It can add to the panel up to a day later. */
  end?: string;
  /** The columns that tell one row from another. A row that is given twice counts once. */
  identity: string[];
  /** For files and events alike. */
  rules: Rules;
  /** The columns of its streamed rows, where they are not `columns`. */
  eventColumns?: Columns;
  /**
   * "continuous" rows come at any moment, so a short silence can be a gap. "rounds" have silences between them that
   * mean nothing. "totals" each stand for a whole step, and are complete when they are written.
   */
  cadence: "continuous" | "rounds" | "totals";
  /** How far the watermark trails its newest rows. */
  latenessMinutes(settings: Settings): number;
  /** A stream of it asks for a refresh this many seconds after it has closed a step of this length. */
  refresh?: { stepMinutes(settings: Settings): number; afterSeconds: number };
  /** Without this, the panel keeps each row as it is, in shards, and `columns` must have `time` and `timestamp`. */
  reduce?: Reduction;
  measures: Record<string, Measure>;
  /** Without these, only the number of its rows is checked. */
  checks?: DayChecks;
}

/** The columns of the objects that its stream writes. */
export const eventColumnsOf = ({ eventColumns, columns }: Kind): Columns => eventColumns ?? columns;

/** SQL for the moment at which a feed would have reported a row. */
export const reportedSql = ({ time, end }: Kind): string => (end ? `greatest(${time}, ${end})` : time);

/** How long after its time a row can still add to the panel. */
export const reachOf = ({ end }: Kind): number => (end ? DAY : 0);
