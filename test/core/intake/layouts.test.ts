import { zipSync } from "fflate";
import { cellToLatLng, getResolution, greatCircleDistance } from "h3-js";
import { describe, expect, it } from "vitest";
import { parseSettings } from "../../../core/config/settings.ts";
import { parseReadingEvents } from "../../../core/intake/events.ts";
import { holidaysFact } from "../../../core/intake/holidays.ts";
import { parseTripEvents } from "../../../core/intake/trip-events.ts";
import { holidaysOf } from "../../../core/time/holidays.ts";
import { at, duck, lines, read } from "./reading.ts";

const mine = (dataset) => ({ settings: { datasets: { mine: dataset } } });
const counts = ({ kept }) =>
  kept.map(({ time, place, pickups }) => `${new Date(time).toISOString().slice(5, 16)} ${place} ${pickups}`);
const record = (...events) => Buffer.from(lines(...events.map((event) => JSON.stringify(event))));

describe("counts", () => {
  it("by the day keep their date, whether stamped at midnight UTC or at the day's end", async () => {
    const on = (clock) =>
      read(lines("time,place,pickups", ...[1, 2, 3, 4].map((day) => `2023-10-0${day}${clock},a,5`)));
    for (const clock of ["T00:00:00Z", " 23:59:59", "T00:00:00-04:00"])
      expect(await on(clock)).toMatchObject({ first: "2023-10-01 00:00:00", last: "2023-10-04 00:00:00" });
  });

  it("of one series leave tables that have places to their own data set", async () => {
    const options = mine({ columns: { time: "timestamp", pickups: "count", place: null } });
    expect(counts(await read(lines("timestamp,count", "2023-10-01 05:00,8"), options))).toEqual(["10-01T05:00 all 8"]);
    const placed = await read(lines("timestamp,place,count", "2023-10-01 05:00,pier,8"), options);
    const roads = await read(lines("timestamp,sensor_id,speed", "2023-10-01 05:00,s,8"), options);
    expect([placed.dataset, roads.dataset]).toEqual(["counts", "roads"]);
  });

  it("in a column for each place keep zeros, take a new numbered column, and have no row for an empty cell", async () => {
    const found = await read(
      lines("when,gate_1,gate_2,gate_7,temp", "2023-10-01 05:00,0,,900,12"),
      mine({ columnPerPlace: ["gate_1", "gate_2"] }),
    );
    expect(counts(found)).toEqual(["10-01T05:00 gate_1 0", "10-01T05:00 gate_7 900"]);
    expect(found).toMatchObject({
      set_aside: { no_count: 1 },
      warnings: [expect.stringContaining('for places: "temp"'), expect.stringContaining('"temp" names no unit')],
    });
  });

  it("add up across a category, and count once where they are copies", async () => {
    const rows = ["05:00,a,4,member", "05:00,a,4,casual", "06:00,a,7,member"].map((row) => `2023-10-01 ${row}`);
    expect(await read(lines("time,place,pickups,rider", ...rows))).toMatchObject({ rows_kept: 3, warnings: [] });
    const pasted = await read(
      lines("n0,time,place,pickups,rider", ...[...rows, rows[2]].map((row, n) => `${n},${row}`)),
    );
    expect(pasted).toMatchObject({
      rows_kept: 3,
      set_aside: { repeated: 1 },
      warnings: [expect.stringMatching(/1 of the 4 rows repeat/)],
    });
  });

  it("that share an hour are all kept if they differ, or if that hour came twice", async () => {
    const twice = (time, a, b) => read(lines("time,place,pickups", `${time},a,${a}`, `${time},a,${b}`));
    expect(await twice("2023-10-01 05:00", 4, 6)).toMatchObject({
      rows_kept: 2,
      warnings: [expect.stringContaining("added up")],
    });
    expect(await twice("2023-11-05 01:00", 4, 4)).toMatchObject({ rows_kept: 2, warnings: [] });
  });

  it.each([
    ["d,h", ["2023-10-01,0", "2023-10-01,23.0"]],
    ["d,h", ["2023-10-01,1", "2023-10-01,24"]],
    ["d,h", ["20231001,00:00-01:00", "20231001,23:00-00:00"]],
    ["d,h", ["Oct 1 2023 12:00:00 AM,0", "Oct 1 2023 12:00:00 AM,2300", "Oct 1 2023 12:00:00 AM,930"]],
    ["y,m,d,h,min", ["2023,10,1,0,0", "2023,10,1,23,0"]],
  ])("have their time in the columns %s, as in %j", async (names, times) => {
    const found = await read(
      lines(`${names},v`, ...times.map((time) => `${time},3`)),
      mine({ columns: { time: names.split(","), pickups: "v" } }),
    );
    expect(found).toMatchObject({ first: "2023-10-01 00:00:00", last: "2023-10-01 23:00:00", set_aside: {} });
  });
});

describe("trips", () => {
  const columns = {
    pickup_time: "out",
    pickup_place: "dock",
    pickup_name: "label",
    pickup_latitude: "y",
    pickup_longitude: "x",
  };

  it("give each station one id, its commonest name and its median position", async () => {
    const rows = ["12.3,Mill,45.1,4.1", "12.30,Mill,45.3,4.3", "12.30,mill st,45.9,4.9", "old,Quay,0,0"];
    const file = lines("out,dock,label,y,x", ...rows.map((row) => `2023-10-01 05:00,${row}`));
    await read(file, mine({ columns, placeFormat: "0.00", placeAliases: { old: "Q1" } }));
    expect(await duck.all("FROM described_places")).toEqual([
      { place: "12.30", name: "Mill", latitude: 45.3, longitude: 4.3 },
      { place: "Q1", name: "Quay", latitude: null, longitude: null },
    ]);
  });

  it("with no docks fall in the same H3 cell from a file as from an event", async () => {
    const options = mine({
      h3Resolution: 9,
      columns: { pickup_time: "out", pickup_latitude: "y", pickup_longitude: "x" },
    });
    const found = await read(lines("out,y,x", "2023-10-01 05:00,45.76,4.83", "2023-10-01 05:00,0,0"), options);
    const data = record({ out: "2023-10-01 05:00", y: 45.76, x: 4.83 }, { out: "2023-10-01 05:00", y: 0, x: 0 });
    const { trips, refused } = parseTripEvents([{ data, id: "1" }], parseSettings(options.settings), Date.now());
    const cell = found.kept[0].pickup_place;
    expect([getResolution(cell), trips[0].pickupPlace, refused.length, found.set_aside]).toEqual([
      9,
      cell,
      1,
      { bad_coordinates: 1 },
    ]);
    expect(greatCircleDistance(cellToLatLng(cell), [45.76, 4.83], "m")).toBeLessThan(220);
  });

  it("whose UTC is really the wall clock are read as written, unless they have an offset of their own", async () => {
    const times = ["1696136400", "2023-10-01T05:00:00Z", "2023-10-01 05:00:00 UTC", "2023-10-01T02:00:00-07:00"];
    const settings = { trips: { wallClock: true } };
    const { kept } = await read(lines("pickup_time,pickup_place", ...times.map((time) => `${time},a`)), { settings });
    const data = record(...times.map((time) => ({ pickup_time: time, pickup_place: "a" })));
    const { trips } = parseTripEvents([{ data, id: "1" }], parseSettings(settings), Date.now());
    expect([...kept.map((row) => row.pickup_time), ...trips.map((trip) => trip.pickupTime)]).toEqual(
      Array(8).fill(at("2023-10-01 05:00:00")),
    );
  });

  it("come from every part of an archive once, in either layout, and not from its clutter", async () => {
    const zip = (files) =>
      zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])));
    const archive = zip({
      "1/a.csv": lines("out,dock", "2023-01-05 05:00,a"),
      "1/copy of a.csv": lines("out,dock", "2023-01-05 05:00,a"),
      "2.zip": zip({ "b.csv": lines("Dock,Out", "b,2023-02-05 05:00", ",2023-02-06 05:00"), "empty.csv": "" }),
      "3/c.csv": lines("began,from", "2023-03-05 05:00,c"),
      "notes.txt": "Ask the office.",
      "__MACOSX/._a.csv": "x",
    });
    const layouts = [{ columns: { pickup_time: "began", pickup_place: "from" } }];
    const found = await read(archive, mine({ columns: { pickup_time: "out", pickup_place: "dock" }, layouts }));
    expect(found.kept.map((row) => [row.source_row, row.pickup_place])).toEqual([
      [1, "a"],
      [2, "b"],
      [4, "c"],
    ]);
    expect(found).toMatchObject({
      rows_read: 4,
      warnings: [expect.stringContaining("twice"), expect.stringContaining("notes.txt")],
    });
  });
});

describe("readings", () => {
  const time = "2023-10-02 05:00:00";
  const lanes = [
    [1, 60, 30, 10],
    [2, 40, 10, 20],
    [3, -1, -1, -1],
  ];
  const station = { speed: 55, volume: 40, occupancy: 15 };

  it("of lanes make one, weighted by volume, from rows, from columns and from a record's events", async () => {
    const rows = await read(
      lines("sensor_id,time,lane,speed,volume,occupancy", ...lanes.map((lane) => `s,${time},${lane}`)),
    );
    const each = (offset) => [0, 1, 2].map((lane) => `column${3 + offset + 4 * lane}`);
    const columns = { time: "column1", sensor_id: "column2", speed: each(1), volume: each(2), occupancy: each(3) };
    const wide = await read(lines(`${time},s,${lanes}`), mine({ columns }));
    expect([...rows.kept, ...wide.kept]).toMatchObject([station, station]);
    const data = record(
      ...lanes.map(([lane, speed, volume, occupancy]) => ({ sensor_id: "s", time, lane, speed, volume, occupancy })),
    );
    expect(parseReadingEvents([data], parseSettings(), Date.now()).readings).toMatchObject([
      { speedMph: 55, volume: 40, occupancy: 15 },
    ]);
  });

  it("never take a stand-in for a measurement", async () => {
    const file = lines("sensor_id,time,speed,volume", `a,${time},255,1`, `b,${time},199,1`, `c,${time},80.4672,-1`);
    const found = await read(file, { settings: { roads: { speedUnit: "km/h", noReading: [199] } } });
    expect(found).toMatchObject({
      kept: [{ sensor_id: "c", speed: 50, volume: null }],
      set_aside: { impossible_speed: 1, no_speed: 1 },
    });
  });
});

it("takes the holidays from the data set, else from the settings, else from the time zone", async () => {
  const days = async (settings, zone) => {
    const isHoliday = await holidaysOf((await holidaysFact(parseSettings(settings), "mine", zone)).value);
    return ["07-01", "07-04", "07-14"].filter((day) => isHoliday(at(`2023-${day} 12:00:00`)));
  };
  expect(await days({}, "Europe/Paris")).toEqual(["07-14"]);
  expect(await days({}, "America/Montreal")).toEqual(["07-01"]);
  expect(await days({}, "America/Chicago")).toEqual(["07-04"]);
  expect(await days({ holidays: "US" }, "Europe/Paris")).toEqual(["07-04"]);
  expect(await days({ holidays: "US", datasets: { mine: { holidays: "none" } } }, "Europe/Paris")).toEqual([]);
});
