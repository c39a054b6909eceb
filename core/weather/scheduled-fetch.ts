import type { Settings } from "../settings/settings.ts";
import type { Stores } from "../stores/stores.ts";
import { formatMonth, HOUR, MINUTE } from "../time/clock.ts";
import { currentForecast, WEATHER_HEADER } from "./open-meteo.ts";

/** As often as the global models run, less what the hourly round may be early by. */
const EVERY = 6 * HOUR - 10 * MINUTE;

/** Adds the current forecast to this month's file in the drop bucket, where it is read like any other. */
export async function fetchWeatherIfDue(
  { drop, weatherQuery }: Pick<Stores, "drop" | "weatherQuery">,
  { at, url }: Settings["weather"],
  now = Date.now(),
): Promise<void> {
  if (!at) return;
  const key = `weather/open-meteo-${formatMonth(now)}.csv`;
  if (now - ((await drop.describe(key))?.modified ?? 0) < EVERY) return;
  const query = weatherQuery ? `?${new URLSearchParams(await weatherQuery.read())}` : "";
  const lines = await currentForecast({ at, url: url + query }, now);
  const earlier = (await drop.get(key))?.toString("utf8") ?? `${WEATHER_HEADER}\n`;
  await drop.put(key, `${earlier}${lines.join("\n")}\n`);
}
