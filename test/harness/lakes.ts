import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { type LocalLake, lakeOfFiles } from "../../core/local/files.ts";
import type { History } from "../../core/panel/history.ts";
import { openHistory } from "../../core/panel/open.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { digest } from "../../layers/cache.ts";

const lakes = new Map<string, Promise<LocalLake>>();

/** As `historyOfFiles`, but files of the same names and bytes are read once for all tests. Each gets a history of its own. */
export async function sharedHistory(
  paths: string[],
  settings: Settings,
  { dataset, before }: { dataset?: string; before?: number } = {},
): Promise<History> {
  const key = digest(JSON.stringify(settings), ...paths.flatMap((path) => [basename(path), readFileSync(path)]));
  if (!lakes.has(key)) lakes.set(key, lakeOfFiles(paths, settings));
  const { lake, manifest } = await lakes.get(key)!;
  return openHistory(lake, structuredClone(manifest({ dataset })), settings, before);
}
