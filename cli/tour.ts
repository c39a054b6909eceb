import type { Session } from "./session.ts";

interface Stop {
  title: string;
  /** It shows what only a training makes. */
  needsTraining?: boolean;
  /** The command that shows something of a data set, and the API path that answers the same. */
  visit(session: Session, dataset: string): Promise<{ args: string[]; path?: string }>;
}

async function busiestZones({ api }: Session, dataset: string): Promise<string[]> {
  const { predictions } = await api<{ predictions: { zone_id: string | number }[] }>(
    `/demand/top?limit=2&dataset=${dataset}`,
  );
  return predictions.map(({ zone_id }) => String(zone_id));
}

/** What `demo` shows of each predictor. */
export const TOUR: Record<string, Stop> = {
  forecast: {
    title: "Next week, by borough",
    visit: async () => ({ args: ["forecast"], path: "/predictions/all?days=1" }),
  },
  demand: {
    title: "Where to send cars",
    visit: async () => ({ args: ["demand", "--limit", "5"], path: "/demand/top" }),
  },
  fare: {
    title: "A fare quote",
    async visit(session, dataset) {
      const listed = async (): Promise<string[]> =>
        (await session.api<{ zones: { zone_id: string }[] }>(`/zones?dataset=${dataset}`)).zones.map(
          ({ zone_id }) => zone_id,
        );
      const [from = "", to = from] = await busiestZones(session, dataset).catch(listed);
      return { args: ["quote", from, to] };
    },
  },
  speed: {
    title: "Road speeds",
    async visit({ api }, dataset) {
      const { sensors } = await api<{ sensors: { sensor_id: string }[] }>(`/sensors?limit=1&dataset=${dataset}`);
      return { args: ["speeds", ...sensors.map(({ sensor_id }) => sensor_id)], path: "/sensors" };
    },
  },
  profile: {
    title: "The weekly profile's batches",
    needsTraining: true,
    visit: async () => ({ args: ["batches"], path: "/batches" }),
  },
};
