import { expect, it, vi } from "vitest";
import { speed } from "../../../../core/predictors/speed/index.ts";
import { DAY } from "../../../../core/time/clock.ts";
import { commute, historyOf, NO_STATISTICS, START } from "./roads.ts";

const THREE_DAYS = { speed: { historyDays: 3 } };

it("loads no more than twice historyDays, however long the feed has run", async () => {
  await using history = await historyOf(commute("a", 70), THREE_DAYS);
  const { fitFrom, end } = (await speed.validation(history))!;
  const read = vi.spyOn(history, "cellsOf");
  await speed.fitStatistics(history, end);
  expect([fitFrom, end]).toEqual([START + 67 * DAY, START + 70 * DAY]);
  // The newest three days tell the readings' step.
  expect(read.mock.calls.map(([, , { from }]) => from)).toEqual([START + 67 * DAY, START + 64 * DAY]);
});

it("looks past an outage for its days", async () => {
  const readings = commute("a", 40).filter(
    ({ timestamp }) => timestamp < START + 9 * DAY || timestamp >= START + 39 * DAY,
  );
  await using history = await historyOf(readings, THREE_DAYS);
  expect((await speed.validation(history))!.fitFrom).toBe(START + 7 * DAY);
});

it("scores every target of a span that began before those days", async () => {
  await using history = await historyOf(commute("a", 30), THREE_DAYS);
  const [targetModel] = await speed.targetModels(history);
  const span = { from: START + 10 * DAY, to: Infinity };
  const examples = await speed.examples(history, {
    targetModel: targetModel!,
    statistics: NO_STATISTICS,
    span,
    purpose: "score",
  });
  expect([examples.time[0], examples.count]).toEqual([span.from, 20 * 288]);
});
