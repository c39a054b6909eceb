import { panelTables } from "../../kinds/index.ts";
import type { Settings } from "../../settings/settings.ts";
import type { Lake } from "../../stores/lake.ts";
import { WEEK } from "../../time/clock.ts";
import { monthsIn } from "../../time/months.ts";
import { monthReader, type PanelManifest, UNDATED, UNDATED_TABLE } from "../manifest.ts";
import { type Hold, holdsOf } from "./holds.ts";

export const holdsIn = (panel: PanelManifest, settings: Settings): Hold[] =>
  panelTables().flatMap((table) => holdsOf(panel[table], settings));

/**
 * Whether a hold lies in the data's newest week, or in a month for which a file came in the last week. One that can
 * never be repaired, as in a stream's past, must not keep the alarm on for ever.
 */
export const hasRecentHold = (panel: PanelManifest, settings: Settings): boolean =>
  panelTables().some((table) => {
    const { months, watermark } = panel[table];
    return holdsOf(panel[table], settings).some(
      (hold) =>
        hold.to > (watermark.time ?? 0) - WEEK ||
        monthsIn(hold).some((month) => Date.now() - months[month]!.arrived_at < WEEK),
    );
  });

/** Whether a file of the last week had rows and kept none. It has no days to hold, and the feed stands still. */
export async function hasRecentEmptiedFile(lake: Lake, panel: PanelManifest): Promise<boolean> {
  const files = (await monthReader(lake, panel[UNDATED_TABLE])(UNDATED))?.files ?? [];
  return files.some(
    ({ rows_read, rows_kept, dropped_at }) => rows_read > 0 && rows_kept === 0 && Date.now() - dropped_at < WEEK,
  );
}
