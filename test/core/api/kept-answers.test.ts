import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { createRouter } from "../../../core/api/router.ts";
import { allRoutes } from "../../../core/api/routes/index.ts";
import { parseSettings } from "../../../core/config/settings.ts";
import { sensorStore } from "../../../core/predictors/speed/sensor-store.ts";
import { pagesOf } from "../../../core/series/pages.ts";
import { memoryTable } from "../../../core/stores/memory-table.ts";
import { publishSnapshot } from "../../../core/stores/snapshots.ts";
import { flatIssue } from "../series/answering.ts";

let clock = 0;
beforeEach(() => {
  const real = performance.now.bind(performance);
  vi.spyOn(performance, "now").mockImplementation(() => real() + clock);
});
afterEach(() => vi.restoreAllMocks());

async function wait(seconds) {
  clock += 1000 * seconds;
  // The caches look at the clock once a millisecond.
  await new Promise((resolve) => setTimeout(resolve, 5));
}

function api() {
  const table = memoryTable();
  let itemsRead = 0;
  const counting =
    (read) =>
    async (...args) => {
      const found = await read(...args);
      itemsRead += Math.max(1, [found].flat().length);
      return found;
    };
  const counted = {
    ...table,
    get: counting(table.get),
    getMany: counting(table.getMany),
    query: counting(table.query),
  };
  const tokens = { read: async () => ({ default: "token" }) };
  const stores = { catalog: counted, predictions: counted, online: counted, tokens };
  const settings = parseSettings();
  const answer = createRouter(allRoutes(settings), { stores, settings, log: console });
  return {
    stores,
    settings,
    serve: (predictor, dataset, rows) =>
      table.put({
        pk: "aliases",
        sk: `${predictor}#${dataset}`,
        predictor,
        dataset,
        rows,
        prod: "v1",
        time_zone: "UTC",
      }),
    async get(path, query = {}) {
      itemsRead = 0;
      const headers = { authorization: "Bearer token" };
      const { status, body } = await answer({ method: "GET", segments: path.split("/").slice(1), query, headers });
      expect(status, body.message).toBe(200);
      return { ...body, itemsRead };
    },
  };
}

const PUBLICATIONS = { "/demand": "demand", "/predictions/all": "forecast" };

it.each(Object.keys(PUBLICATIONS))(
  "reads one item for a warm %s, and shows what is published at once",
  async (path) => {
    const { stores, settings, serve, get } = api();
    const predictor = PUBLICATIONS[path];
    const publish = async (dataset, rows, model_version) => {
      await serve(predictor, dataset, rows);
      const { summary, pages } = pagesOf(flatIssue(predictor, model_version, 1));
      await publishSnapshot(stores.predictions, `${predictor}#${dataset}`, "v1", summary, pages);
    };
    await publish("village", 1, "v1");
    await publish("town", 10, "v1");
    expect((await get(path)).itemsRead).toBeGreaterThan(4);
    await wait(60);
    expect(await get(path)).toMatchObject({ dataset: "town", predictions: [{ predicted_trips: 1 }], itemsRead: 1 });
    expect(await get(path, { dataset: "village" })).toMatchObject({ dataset: "village" });
    await publish("town", 10, "v2");
    expect(await get(path)).toMatchObject({ dataset: "town", model_version: "v2" });
    await publish("city", 100, "v1");
    expect(await get(path)).toMatchObject({ dataset: "city" });
    settings.dataset = "village";
    expect(await get(path)).toMatchObject({ dataset: "village" });
  },
);

it("reads 2,000 sensors once in 80 seconds, however often they are asked for", async () => {
  const { stores, serve, get } = api();
  await serve("speed", "roads", 1);
  const put = (speed) =>
    sensorStore(stores, "roads", 1).states.put(
      Array.from({ length: 2000 }, (_, at) => ({ sensorId: `s${at}`, outlook: { timestamp: 0, speed } })),
    );
  const list = () => get("/sensors", { limit: "2000" });
  await put(50);
  expect(await list()).toMatchObject({ refresh_seconds: 80, sensors: { length: 2000 } });
  await put(20);
  await wait(70);
  expect((await list()).itemsRead).toBe(1);
  await wait(11);
  expect((await list()).sensors[0].speed).toBe(20);
});
