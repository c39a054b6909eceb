import { expect, it } from "vitest";
import { coveredBy } from "../../../core/panel/coverage.ts";
import { DAY, floorTo, formatTime, HOUR, hourOf, MINUTE, parseLocal, weekdayOf } from "../../../core/time/clock.ts";

function tripsEvery(minutes, from, to, keep = () => true) {
  const times = [];
  for (let time = parseLocal(from) + 1000; time < parseLocal(to); time += minutes * MINUTE)
    if (keep(time)) times.push(time);
  return times;
}

function covered(times, source = "file") {
  const hours = [...Map.groupBy(times, (time) => floorTo(time, HOUR))].map(([hour, own]) => ({
    hour,
    pickups: own.length,
    first: own[0],
    last: own.at(-1),
  }));
  return coveredBy(hours, source).map(
    ({ from, to }) => `${formatTime(from).slice(5, 16)} to ${formatTime(to).slice(5, 16)}`,
  );
}

it("covers a whole month to its last midnight", () => {
  expect(covered(tripsEvery(2, "2024-03-01", "2024-04-01"))).toEqual(["03-01 00:00 to 04-01 00:00"]);
});

it("ends a half-finished last day at its last whole hour", () => {
  expect(covered(tripsEvery(1, "2024-03-01", "2024-03-20 14:20"))).toEqual(["03-01 00:00 to 03-20 14:00"]);
});

it("leaves an outage uncovered", () => {
  const isOut = (time) => time >= parseLocal("2024-03-12 06:00") && time < parseLocal("2024-03-13 18:00");
  expect(covered(tripsEvery(2, "2024-03-01", "2024-04-01", (time) => !isOut(time)))).toEqual([
    "03-01 00:00 to 03-12 06:00",
    "03-13 18:00 to 04-01 00:00",
  ]);
});

it("takes the nights and Sundays of a daytime fleet as zeros, not as gaps", () => {
  const isOpen = (time) => hourOf(time) >= 7 && hourOf(time) < 19 && weekdayOf(time) !== 6;
  expect(covered(tripsEvery(1, "2024-04-01", "2024-05-01", isOpen))).toEqual(["04-01 00:00 to 05-01 00:00"]);
});

it("takes the hour that spring skips as no gap", () => {
  const exists = (time) => floorTo(time, HOUR) !== parseLocal("2024-03-10 02:00");
  expect(covered(tripsEvery(0.25, "2024-03-08", "2024-03-13", exists))).toEqual(["03-08 00:00 to 03-13 00:00"]);
});

it("completes a streamed hour only once a later trip follows", () => {
  expect(covered(tripsEvery(1, "2024-03-01", "2024-03-01 10:00"), "stream")).toEqual(["03-01 00:00 to 03-01 09:00"]);
});

it.each([2 * DAY, 400 * DAY])("does not let one streamed trip %d ms ahead move the clock", (ahead) => {
  const times = tripsEvery(1, "2024-03-01", "2024-03-05 10:30");
  expect(covered([...times, times.at(-1) + ahead], "stream")).toEqual(["03-01 00:00 to 03-05 10:00"]);
});
