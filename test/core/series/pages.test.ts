import { expect, it } from "vitest";
import { pagesOf } from "../../../core/series/pages.ts";
import { publishSnapshot, removeSnapshots } from "../../../core/stores/snapshots.ts";
import { answering, flatIssue } from "./answering.ts";

const zonesOf = (count: number): string[] => Array.from({ length: count }, (_, at) => `zone ${at}`);

async function publish({ predictions }, predictor: string, version: string, mean: number, zones: string[]) {
  const { summary, pages } = pagesOf(flatIssue(predictor, `${version} ${mean}`, mean, zones));
  await publishSnapshot(predictions, `${predictor}#town`, version, summary, pages);
}

// An answer reads the list of series, then their pages, then the totals.
it.each([
  ...[1, 2, 3].map((read) => ["refreshed twice", read]),
  ...[1, 2, 3].map((read) => ["replaced by another version", read]),
])("never mixes two issues, where one is %s before read %i", async (change, read) => {
  const { stores, get } = answering("forecast", "town");
  await publish(stores, "forecast", "v1", 1, zonesOf(5));
  const { getMany } = stores.predictions;
  let reads = 0;
  stores.predictions.getMany = async (keys) => {
    if (++reads !== read) return getMany(keys);
    const version = change === "refreshed twice" ? "v1" : "v2";
    for (const mean of [2, 3]) await publish(stores, "forecast", version, mean, zonesOf(6));
    await removeSnapshots(stores.predictions, "forecast#town", version);
    return getMany(keys);
  };
  const { model_version, predictions, totals } = await get("/predictions/all");
  expect(model_version).toMatch(/ 3$/);
  expect([...predictions, ...totals].map((row) => row.predicted_trips)).toEqual(Array(7).fill(3));
});

it("ranks 10,000 series from a few pages, and reads only those that it shows", async () => {
  const { stores, items, get } = answering("demand", "town");
  const issue = flatIssue("demand", "v1", 1, [...zonesOf(9999), "x".repeat(2000)]);
  issue.series.at(-1).rows[0].mean = 5;
  const { summary, pages } = pagesOf(issue);
  await publishSnapshot(stores.predictions, "demand#town", "v1", summary, pages);
  for (const item of Object.values(items).flatMap(Object.values))
    if (JSON.stringify(item).length > 400_000 || item.sk.length > 1024) throw new Error(`${item.sk} fits no item.`);
  const { getMany } = stores.predictions;
  let read = 0;
  stores.predictions.getMany = (keys) => {
    read += keys.length;
    return getMany(keys);
  };
  const { predictions } = await get("/demand/top", { limit: 2 });
  expect(predictions.map(({ zone_id }) => zone_id.slice(0, 6))).toEqual(["xxxxxx", "zone 0"]);
  expect(read).toBeLessThan(10);
});
