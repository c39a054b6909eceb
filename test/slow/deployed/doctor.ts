import { expect, it } from "vitest";
import { untilIdle } from "../../e2e/idle.ts";
import { itemsOf, TABLES } from "../faults/picture.ts";
import type { Rig } from "./rig.ts";

export function checkDoctor(rig: Rig) {
  it("passes `doctor --live`, which leaves nothing of its sample, or of an interrupted one's", async () => {
    await rig.begin();
    const { stack, stores } = rig;
    await stores.lake.put("sample-doctor-0123abcd/description.json", "{}");
    await stores.lake.put("sample-doctor-of-mine/description.json", "{}");
    const { checks } = await stack.json("doctor", "--live");
    expect(checks.filter(({ ok, warning }) => !ok || warning)).toEqual([]);
    expect(checks.map(({ name }) => name).join(" ")).toBe(
      "API Files Training Readings Trips Forecast Demand Quote Scoring Profile Removal",
    );

    await untilIdle(stack);
    expect(await stores.drop.list("")).toEqual([]);
    expect((await stores.lake.list("")).map(({ key }) => key)).toEqual(["sample-doctor-of-mine/description.json"]);
    for (const table of TABLES)
      expect((await itemsOf(stack, table)).filter((item) => /sample-doctor/.test(JSON.stringify(item)))).toEqual([]);
    expect(Object.values((await stack.json("status")).failed).filter(Boolean)).toEqual([]);
  });
}
