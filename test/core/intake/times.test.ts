import fc from "fast-check";
import { DateTime } from "luxon";
import { describe, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { parseReadingEvents } from "../../../core/intake/events.ts";
import { at, lines, parquetOf, read, readPath } from "./reading.ts";

const trips = (...times) => lines("pickup_datetime,PULocationID", ...times.map((time) => `"${time}",7`));
const pickups = ({ kept }) => kept.map((row) => row.pickup_time);

describe("the spelling of a time", () => {
  it.each([
    "2014-04-21T00:11:00",
    "2014-04-21 00:11",
    "2014/04/21 0:11:00",
    "2014-04-21T04:11:00Z",
    "2014-04-21 06:11:00+02:00",
    "2014-04-21 00:11:00-04",
    "2014-04-21 04:11:00 UTC",
    "4/21/2014 0:11",
    "04/21/2014 12:11:00 AM",
    "4/21/14 12:11\u202Fam",
    "21/04/2014 00:11",
    "21.04.2014, 00.11",
    "21-Apr-14 00:11",
    "April 21st, 2014 at 12:11 a.m.",
    "Mon, 21 Apr 2014 04:11:00 GMT",
    "Mon Apr 21 00:11:00 EDT 2014",
    "20140421T001100",
    "20140421001100",
    "1398053460",
    "1398053460000",
    "1.39805346E+12",
    "41750.00763888889",
    "41750,00763888889",
  ])("%s is 00:11 on 21 April in New York", async (time) => {
    expect(pickups(await read(trips(time)))).toEqual([at("2014-04-21 00:11:00")]);
  });

  it.each(["TIMESTAMPTZ '2014-04-21 04:11:00Z'", "1398053460000", "1398053460::INTEGER", "20140421001100"])(
    "so is %s in Parquet",
    async (value) => {
      const path = await parquetOf(`SELECT ${value} AS pickup_datetime, 7 AS PULocationID`);
      expect(pickups(await readPath(path))).toEqual([at("2014-04-21 00:11:00")]);
    },
  );

  it("may be split into a date and a time of day", async () => {
    const found = await read(lines("Pickup Date,Pickup Time,PULocationID", "4/21/2014,1:05 PM,7"));
    expect(pickups(found)).toEqual([at("2014-04-21 13:05:00")]);
  });

  it("is never bent into a date that exists", async () => {
    const impossible = [
      "2023-02-29 10:00:00",
      "2023-13-01 10:00",
      "31/04/2023 10:00",
      "2023-03-01 25:00",
      "1 Foo 2023",
      "0",
    ];
    const found = await read(trips("2023-03-01 10:00:00", "2023-03-01 13:00 PM", ...impossible));
    expect(found).toMatchObject({ rows_kept: 1, set_aside: { bad_pickup_time: 7 } });
  });
});

describe("day or month first", () => {
  const open = ["01/02/2024 10:00", "03/02/2024 10:00"];

  it("is settled for every row by one late row", async () => {
    expect(pickups(await read(trips(...open, "13/02/2024 10:00")))[0]).toBe(at("2024-02-01 10:00:00"));
    expect(pickups(await read(trips(...open, "02/13/2024 10:00")))[0]).toBe(at("2024-01-02 10:00:00"));
  });

  it("is settled, with a warning, by one row among thousands", async () => {
    const found = await read(trips(...Array(3000).fill(open[0]), "13/02/2024 10:00"));
    expect(found).toMatchObject({ first: "2024-02-01 10:00:00", warnings: [expect.stringContaining("13/02/2024")] });
  });

  it("is asked for when no row settles it, or rows disagree, or the year could be either end", async () => {
    await expect(read(trips(...open))).rejects.toThrow(/01\/02\/2024 \.\.\. 03\/02\/2024.*\n.*trips\.dateOrder/);
    await expect(read(trips("13/02/2024", "02/14/2024"))).rejects.toThrow(/both month-first.*dateOrder/);
    await expect(read(trips("24-02-13 10:00"))).rejects.toThrow(/"ymd"/);
  });

  it("follows the data set's setting", async () => {
    const options = { key: "dataset=paris/a.csv", settings: { datasets: { paris: { dateOrder: "dmy" } } } };
    expect(pickups(await read(trips(...open), options))[1]).toBe(at("2024-02-03 10:00:00"));
  });
});

describe("time zones", () => {
  const readings = (...rows) => lines("sensor_id,timestamp,speed", ...rows);

  it("tell autumn's two 01:30s apart by their order, and know that spring has no 02:30", async () => {
    const autumn = await read(
      readings("a,2023-11-05 01:30,50", "b,2023-11-05 01:30,0", "a,2023-11-05 01:30,60", "b,2023-11-05 01:30,9"),
    );
    expect(autumn.kept.map((row) => [row.speed, row.timestamp])).toEqual([
      [50, at("2023-11-05 08:30:00")],
      [60, at("2023-11-05 09:30:00")],
      [9, at("2023-11-05 09:30:00")],
    ]);
    const spring = await read(readings("a,2023-03-12 02:30,50", "a,2023-03-12 03:30,60"));
    expect(spring.set_aside).toEqual({ time_never_happened: 1 });
  });

  it("give files and events the instant and the wall clock that Luxon does, however a time is written", async () => {
    const zones = ["America/New_York", "Europe/London", "Asia/Kathmandu", "Australia/Lord_Howe", "America/St_Johns"];
    const spellings = [
      (time) => time.toMillis(),
      (time) => time.toSeconds(),
      (time) => time.toISO(),
      (time) => time.toUTC().toISO(),
      (time) => time.toRFC2822(),
      (time) => time.toFormat("yyyy-MM-dd HH:mm:ss"),
      (time) => time.toFormat("MMM d, yyyy h:mm:ss a", { locale: "en-US" }),
    ];
    const changes = ["03-12", "03-26", "04-01", "09-30", "10-29", "11-05"].map((day) => at(`2023-${day} 00:00:00`));
    const moment = fc.tuple(fc.constantFrom(...changes), fc.nat(86_399)).map(([day, second]) => day + second * 1000);
    const cases = fc.array(fc.tuple(moment, fc.nat(spellings.length - 1)), { minLength: 40, maxLength: 60 });
    const property = fc.asyncProperty(fc.constantFrom(...zones), cases, async (timeZone, all) => {
      const rows = all.map(([instant, how], sensor) => {
        const time = DateTime.fromMillis(instant, { zone: timeZone });
        // A wall-clock time that came twice is read as the first.
        const first = how < 5 ? instant : Math.min(...time.getPossibleOffsets().map((each) => each.toMillis()));
        return {
          sensor: `s${sensor}`,
          written: spellings[how](time),
          timestamp: first,
          time: instant + time.offset * 60_000,
        };
      });
      const settings = { roads: { timeZone } };
      const { kept } = await read(readings(...rows.map((row) => `${row.sensor},"${row.written}",50`)), { settings });
      expect(Object.fromEntries(kept.map((row) => [row.sensor_id, [row.timestamp, row.time]]))).toEqual(
        Object.fromEntries(rows.map((row) => [row.sensor, [row.timestamp, row.time]])),
      );
      const events = rows.map((row) =>
        Buffer.from(JSON.stringify({ sensor_id: "s", timestamp: row.written, speed: 50 })),
      );
      const parsed = parseReadingEvents(events, parseSettings(settings), at("2024-01-01 00:00:00"));
      expect(parsed.readings.map((row) => row.timestamp)).toEqual(rows.map((row) => row.timestamp));
    });
    await fc.assert(property, { seed: 11, numRuns: 15 });
  });
});
