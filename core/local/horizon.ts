import { InputError } from "../errors.ts";
import type { History } from "../panel/history.ts";
import { MOST_HOURS } from "../predictors/demand/settings.ts";
import { MOST_DAYS } from "../predictors/forecast/bands.ts";
import { horizonsNow } from "../predictors/speed/horizons.ts";
import { LONGEST_HORIZON_MINUTES } from "../predictors/speed/settings.ts";
import { MOST_DECLARED_HOURS } from "../series/settings.ts";
import type { Settings } from "../settings/settings.ts";

interface HorizonSetting {
  unit: "days" | "hours";
  most: number;
  set(horizon: number, history: History): Promise<Partial<Settings>>;
}

const BUILT_IN: Record<string, HorizonSetting> = {
  forecast: {
    unit: "days",
    most: MOST_DAYS,
    set: async (horizonDays, { settings }) => ({ forecast: { ...settings.forecast, horizonDays } }),
  },
  demand: {
    unit: "hours",
    most: MOST_HOURS,
    set: async (horizonHours, { settings }) => ({ demand: { ...settings.demand, horizonHours } }),
  },
  speed: {
    unit: "hours",
    most: LONGEST_HORIZON_MINUTES / 60,
    async set(hours, history) {
      const withinAnHour = (await horizonsNow(history)).filter((minutes) => minutes < 60).slice(0, 3);
      const wholeHours = Array.from({ length: hours }, (_, at) => 60 * (at + 1));
      return { speed: { ...history.settings.speed, horizonsMinutes: [...withinAnHour, ...wholeHours] } };
    },
  },
};

/** Refuses a horizon that the predictor cannot have. Else it gives what puts that horizon in the settings. */
export function horizonSetter(predictor: string, horizon: number): (history: History) => Promise<Partial<Settings>> {
  const { unit, most, set } = (Object.hasOwn(BUILT_IN, predictor) && BUILT_IN[predictor]) || {
    unit: "hours",
    most: MOST_DECLARED_HOURS,
    set: async (hours: number) => ({ horizonHours: { [predictor]: hours } }),
  };
  if (!Number.isInteger(horizon) || horizon < 1 || horizon > most)
    throw new InputError(`horizon: ${predictor} takes a whole number of ${unit}, from 1 to ${most}.`);
  return (history) => set(horizon, history);
}
