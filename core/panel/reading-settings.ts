import { datasetInKey } from "../intake/file-names.ts";
import { familyOf, findLayout } from "../intake/layout.ts";
import { feedsOf, type IntakeSettings } from "../intake/settings.ts";
import type { FileSummary } from "../intake/tables.ts";
import type { FileRecord } from "./files.ts";
import { shortHash } from "./store-file.ts";

/** The settings that decide a file's rows. Limits decide only whether it is read, and holidays nothing. */
export function rowSettings({ dataset, kind }: FileSummary, settings: IntakeSettings): unknown[] {
  const feeds = feedsOf(settings, dataset, kind === "shapes" ? "trips" : familyOf(kind)).map(
    ({ holidays: _, section: _section, ...feed }) => feed,
  );
  return [feeds, settings.files.encoding, settings.covariates];
}

/** Any data set's mapping may claim a file whose key names none. Only its header can tell that none does. */
function claimOn({ key, header }: Pick<FileRecord, "key" | "header">, settings: IntakeSettings): unknown {
  if (datasetInKey(key)) return undefined;
  if (!header) return [settings.trips.columns, settings.roads.columns, settings.datasets];
  try {
    const layout = findLayout(header, settings);
    return [layout?.dataset, layout?.kind];
  } catch {
    return "refused";
  }
}

/** Changes when a file might be read otherwise. Any setting of intake might let in one that was refused. */
export function readingMark(
  record: Pick<FileRecord, "key" | "state" | "source" | "header">,
  settings: IntakeSettings,
): string {
  const { trips, roads, datasets, files, covariates } = settings;
  const used =
    record.state === "read"
      ? [rowSettings(record.source!, settings), claimOn(record, settings)]
      : [trips, roads, datasets, files, covariates];
  return shortHash(JSON.stringify(used));
}

export const readOtherwise = (record: FileRecord, settings: IntakeSettings): boolean =>
  record.state !== "deleted" && record.read_with !== readingMark(record, settings);
