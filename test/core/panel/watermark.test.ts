import { describe, expect, it } from "vitest";
import { viewDatasets } from "../../../core/api/views/datasets.ts";
import { updatePanel } from "../../../core/panel/update.ts";
import { seededChance } from "../../../core/sample/chance.ts";
import { DAY, floorTo, formatTime, HOUR, hourOf, MINUTE, weekdayOf } from "../../../core/time/clock.ts";
import { at, feed, trip, tripsEvery } from "./feed.ts";

async function completeAfter(trips, key?) {
  const fed = feed();
  await fed.drop(trips, key);
  return fed.complete();
}

describe("in files", () => {
  it("takes a whole month to its last midnight", async () => {
    expect(await completeAfter(tripsEvery(2, "2024-03-01", "2024-04-01"))).toEqual(["03-01 00:00 to 04-01 00:00"]);
  });

  it("trails a half-finished day by the allowed lateness", async () => {
    expect(await completeAfter(tripsEvery(1, "2024-03-01", "2024-03-20 14:20"))).toEqual([
      "03-01 00:00 to 03-20 13:45",
    ]);
  });

  it("lets a file that names its month vouch for a quiet last evening, but not for days that it lacks", async () => {
    const quiet = tripsEvery(6, "2024-03-01", "2024-03-31 21:00");
    expect(await completeAfter(quiet)).toEqual(["03-01 00:00 to 03-31 20:00"]);
    expect(await completeAfter(quiet, "trips_2024-03.csv")).toEqual(["03-01 00:00 to 04-01 00:00"]);
    expect(await completeAfter(tripsEvery(6, "2024-03-01", "2024-03-20"), "trips_2024-03.csv")).toEqual([
      "03-01 00:00 to 03-20 00:00",
    ]);
  });

  it("leaves an outage missing", async () => {
    const isOut = (time) => time >= at("2024-03-12 06:00") && time < at("2024-03-13 18:00");
    expect(await completeAfter(tripsEvery(2, "2024-03-01", "2024-04-01", (time) => !isOut(time)))).toEqual([
      "03-01 00:00 to 03-12 06:00",
      "03-13 18:00 to 04-01 00:00",
    ]);
  });

  it("takes the nights and Sundays of a daytime fleet as zeros, not as gaps", async () => {
    const isOpen = (time) => hourOf(time) >= 7 && hourOf(time) < 19 && weekdayOf(time) !== 6;
    expect(await completeAfter(tripsEvery(1, "2024-04-01", "2024-05-01", isOpen))).toEqual([
      "04-01 00:00 to 05-01 00:00",
    ]);
  });

  it("takes the hour that spring skips as no gap, though one lost hour of a busy feed is", async () => {
    const without = (hour) => tripsEvery(0.25, "2024-03-08", "2024-03-13", (time) => floorTo(time, HOUR) !== at(hour));
    expect(await completeAfter(without("2024-03-10 02:00"))).toEqual(["03-08 00:00 to 03-13 00:00"]);
    expect(await completeAfter(without("2024-03-11 02:00"))).toEqual([
      "03-08 00:00 to 03-11 02:00",
      "03-11 03:00 to 03-13 00:00",
    ]);
  });

  it("joins exports that are cut at 17:30, across a month's end, and moves on with each", async () => {
    const fed = feed();
    for (const [day, next] of [
      ["01-29", "01-30"],
      ["01-30", "01-31"],
      ["01-31", "02-01"],
      ["02-01", "02-02"],
    ]) {
      await fed.drop(tripsEvery(2, `2024-${day} 17:30`, `2024-${next} 17:30`));
      expect(await fed.complete()).toEqual([`01-29 18:00 to ${next} 16:45`]);
    }
  });

  it("joins a file every 15 minutes", async () => {
    const fed = feed();
    const trips = tripsEvery(1, "2024-03-01 20:00", "2024-03-02 01:30");
    for (const own of Map.groupBy(trips, ({ pickupTime }) => floorTo(pickupTime, 15 * MINUTE)).values())
      await fed.drop(own);
    expect(await fed.complete()).toEqual(["03-01 20:00 to 03-02 00:45"]);
  });

  it.each([1, 2, 3, 8, 400].flatMap((days) => [1, 40].map((every) => [days, every])))(
    "is not moved by a stray row %i days on, with a trip every %i minutes",
    async (days, every) => {
      const trips = tripsEvery(every, "2024-03-01", "2024-03-11");
      const strays = [trip(at("2024-03-10 23:50") + days * DAY), trip(at("2024-02-20 12:00"))];
      expect(await completeAfter([...trips, ...strays])).toEqual(["03-01 00:00 to 03-11 00:00"]);
    },
  );

  it("takes counts as whole to the end of their step", async () => {
    const fed = feed({}, "counts");
    const hours = Array.from({ length: 33 }, (_, hour) => `${formatTime(at("2024-03-01") + hour * HOUR)},74,500`);
    await fed.dropText("dataset=counts/hours.csv", ["timestamp,zone_id,demand", ...hours].join("\n"));
    await using history = await fed.open();
    expect([history.watermark().time, history.step]).toEqual([at("2024-03-02 09:00"), HOUR]);
  });
});

describe("in a stream", () => {
  const SO_FAR = tripsEvery(1, "2024-03-01", "2024-03-05 10:40");
  const NOW = at("2024-03-05 10:40");
  async function streamed(...batches) {
    const fed = feed();
    await fed.stream(...batches);
    return fed.complete();
  }

  it("never takes midnight for an end", async () => {
    expect(await streamed(tripsEvery(1, "2024-03-01", "2024-03-03"))).toEqual(["03-01 00:00 to 03-02 23:15"]);
  });

  it.each([20 * MINUTE, 3 * HOUR, 2 * DAY, 400 * DAY])("is not moved by one event %d ms ahead", async (ahead) => {
    expect(await streamed(SO_FAR, [trip(NOW + ahead)])).toEqual(["03-01 00:00 to 03-05 10:00"]);
  });

  it("is not moved by a vehicle whose clock is five hours fast", async () => {
    const fast = tripsEvery(20, "2024-03-01 05:00", "2024-03-05 15:40").map((each) => trip(each.pickupTime, 9, "7"));
    expect(await streamed(SO_FAR, fast)).toEqual(["03-01 00:00 to 03-05 10:00"]);
  });

  it("follows a lasting fall to a twentieth of the volume", async () => {
    expect((await streamed(SO_FAR, tripsEvery(20, "2024-03-05 10:40", "2024-03-07 12:00"))).at(-1)).toMatch(
      /to 03-07 10:/,
    );
  });

  it("goes on after an outage, and shows it as missing", async () => {
    const fed = feed();
    await fed.stream(SO_FAR, tripsEvery(1, "2024-03-05 16:00", "2024-03-05 18:10"));
    await fed.update();
    expect((await viewDatasets(fed))[0]).toMatchObject({
      watermark: "2024-03-05 17:30:00",
      missing: [
        { from: "2024-03-05 10:00:00", to: "2024-03-05 16:00:00", reason: expect.stringMatching(/^No trips came/) },
      ],
      waiting_for: expect.stringContaining("trips from 2024-03-05 18:30 on to complete the hour from 17:00"),
    });
  });

  it("never closes an hour early, nor goes back, as a small fleet reports at drop-off", async () => {
    const chance = seededChance(3);
    const trips = tripsEvery(1, "2024-03-01", "2024-03-06")
      .filter(({ pickupTime }) => chance.poisson(hourOf(pickupTime) < 6 ? 0.02 : 0.3) > 0)
      .map(({ pickupTime }) => trip(pickupTime, 3 + chance.poisson(12)));
    const fed = feed();
    let [now, before] = [at("2024-03-04 20:00"), -Infinity];
    await fed.drop(trips.filter(({ dropoffTime }) => dropoffTime < now));
    for (const next = () => now + 40 * MINUTE; now < at("2024-03-05 10:00"); now = next()) {
      await fed.stream(trips.filter(({ dropoffTime }) => dropoffTime >= now && dropoffTime < next()));
      await using history = await fed.open();
      const { time } = history.watermark();
      expect(time).toBeGreaterThanOrEqual(before);
      expect(time).toBeLessThanOrEqual(next() - 30 * MINUTE);
      before = time;
    }
    expect(before).toBeGreaterThanOrEqual(at("2024-03-05 09:00"));
  });

  it("follows a change to the allowed lateness with no new data", async () => {
    const fed = feed();
    await fed.stream(SO_FAR);
    await fed.update();
    fed.settings.allowedLateness.tripMinutes = 120;
    await updatePanel("green", fed);
    expect(await fed.complete()).toEqual(["03-01 00:00 to 03-05 08:30"]);
  });
});
