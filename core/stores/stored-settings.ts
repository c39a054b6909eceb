import { InputError } from "../errors.ts";
import type { Settings } from "../settings/settings.ts";
import type { Key, Table } from "./table.ts";

const KEY: Key = { pk: "settings", sk: "current" };
const SETTINGS_FORMAT = 1;
// An item holds 400 KB.
const MOST_BYTES = 380_000;

/** How long the API and the streams go on with the settings that they last read. Other work reads them each time. */
export const SETTINGS_KEPT_MS = 1000;

export interface StoredSettings {
  settings_format: number;
  /** JSON with every default filled in. A map would lose the order of its keys. */
  text: string;
  /** Whether all that depends on them has been asked for again. */
  followed: boolean;
}

/** What is stored of the settings. The weather's query may hold a key, and is kept in Secrets Manager. */
export function settingsText({ weather, ...others }: Settings): string {
  const text = JSON.stringify({ ...others, weather: { ...weather, url: weather.url.split("?")[0] } });
  const bytes = Buffer.byteLength(text);
  if (bytes <= MOST_BYTES) return text;
  throw new InputError(
    `The settings take ${bytes} bytes, and at most ${MOST_BYTES} can be stored. Shorten their lists.`,
  );
}

export async function findSettings(catalog: Table): Promise<StoredSettings | undefined> {
  const stored = await catalog.get<StoredSettings>(KEY);
  if (stored && stored.settings_format > SETTINGS_FORMAT)
    throw new Error(`The stored settings have format ${stored.settings_format}, which needs a newer Streetcast.`);
  return stored;
}

/** They were checked before they were stored. There are no defaults to fall back on: those would give wrong answers. */
export async function readSettingsText(catalog: Table): Promise<string> {
  const stored = await findSettings(catalog);
  if (!stored) throw new Error("The catalog holds no settings. `streetcast up` or a deployment stores them.");
  return stored.text;
}

export async function storeSettings(catalog: Table, settings: Settings): Promise<void> {
  const text = settingsText(settings);
  await catalog.change<StoredSettings>(KEY, (now) =>
    now?.text === text ? undefined : { settings_format: SETTINGS_FORMAT, text, followed: false },
  );
}

/** Unless others have been stored meanwhile. */
export async function noteFollowed(catalog: Table, text: string): Promise<void> {
  await catalog.change<StoredSettings>(KEY, (now) => (now?.text === text ? { ...now, followed: true } : undefined));
}
