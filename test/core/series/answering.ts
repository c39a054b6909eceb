import { createRouter } from "../../../core/api/router.ts";
import { allRoutes } from "../../../core/api/routes/index.ts";
import { parseSettings } from "../../../core/config/settings.ts";
import { memoryTable, type Partitions } from "../../../core/stores/memory-table.ts";
import { DAY, HOUR } from "../../../core/time/clock.ts";

/** The API over tables in which `v1` of a predictor serves. What it predicts is left for the caller to publish. */
export function answering(predictor: string, dataset: string, places = "own") {
  const items: Partitions = {};
  const aliases = { pk: "aliases", sk: `${predictor}#${dataset}`, predictor, dataset, places, prod: "v1" };
  const stores = {
    catalog: memoryTable({ aliases: { [aliases.sk]: aliases } }),
    predictions: memoryTable(items),
    tokens: { read: async () => ({ default: "token" }) },
  };
  const services = { stores, settings: parseSettings(), log: console };
  const answer = createRouter(allRoutes(services.settings), services);
  async function get(path: string, query = {}, headers = {}) {
    const { status, body } = await answer({
      method: "GET",
      segments: path.split("/").slice(1),
      query: Object.fromEntries(Object.entries(query).map(([name, value]) => [name, String(value ?? "")])),
      headers: { authorization: "Bearer token", ...headers },
    });
    if (status !== 200) throw new Error(body.message);
    return body;
  }
  return { services, stores, items, get };
}

/** One step of these zones, and of their total, in which every mean is `mean`. */
export function flatIssue(predictor: string, model_version: string, mean: number, zones = ["1"]) {
  const step = predictor === "forecast" ? DAY : HOUR;
  const row = { target: "trips", support: "counts", time: step, horizon: 1, mean, lower: 0, upper: 2 * mean };
  const record = (series: string) => ({
    ...{ series, name: null, borough: null, actuals: {} },
    rows: [{ ...row, series, quantiles: Array(15).fill(mean) }],
  });
  return {
    summary: {
      ...{ model_version, issued_at: 0, step_minutes: step / 60_000, origin: 0, times: [step], past_times: [] },
      ...{ targets: ["trips"], areas: [{ slug: "all", name: "all", boroughs: [""], kind: "combined" }] },
    },
    series: zones.map(record),
    totals: [record("all")],
  };
}
