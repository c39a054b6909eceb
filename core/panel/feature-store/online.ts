import pMap from "p-map";
import type { Table } from "../../stores/table.ts";
import { ceilTo, DAY, floorTo, HOUR, QUARTER_HOUR, type Span } from "../../time/clock.ts";
import { daysIn } from "../../time/months.ts";
import { mergeSpans } from "../../time/spans.ts";
import { type Cover, isSuperseded } from "../covers.ts";
import { type Coverage, isLive, isWithin } from "./coverage.ts";
import { DROPOFF_TABLE, type Lookup, lastClosed, PICKUP_TABLE, type Windows } from "./declarations.ts";
import {
  bucketIn,
  type FiledDay,
  type FiledState,
  filedDayKey,
  hourPrefix,
  type Side,
  type StreamedDay,
  type StreamedHour,
  type StreamedTrip,
  stateKey,
  streamedDayKey,
  streamedPartition,
} from "./online-items.ts";

/** One window of one place. */
interface Window extends Span {
  side: Side;
  place: string;
}

interface Sums {
  trips: number;
  ended: number;
  cents: number;
}

const NO_FILES: FiledState = { mark: null, from: null, filed: [], superseded: [], busy: [] };

function windowsOf({ pickupPlace, dropoffPlace, pickupTime }: Lookup): [Window, Window] {
  const [pickup, dropoff] = [lastClosed(PICKUP_TABLE, pickupTime), lastClosed(DROPOFF_TABLE, pickupTime)];
  return [
    { side: "pickup", place: pickupPlace, from: pickup - PICKUP_TABLE.length, to: pickup },
    { side: "dropoff", place: dropoffPlace, from: dropoff - DROPOFF_TABLE.length, to: dropoff },
  ];
}

/** When the trips that a window counts may have begun. */
const pickupsOf = ({ side, from, to }: Window): Span => ({ from: side === "pickup" ? from : from - DAY, to });

async function readCoverage(online: Table, dataset: string, windows: Window[]) {
  const days = [...new Set(windows.flatMap((window) => daysIn(pickupsOf(window))))];
  const [stored, ...streamed] = await online.getMany([
    stateKey(dataset),
    ...days.map((day) => streamedDayKey(dataset, day)),
  ]);
  const state = (stored as FiledState | undefined) ?? NO_FILES;
  const all = streamed.flatMap((day) => Object.entries((day as StreamedDay | undefined)?.pickups ?? {}));
  const quarters = all
    .filter(([, times]) => times.some((time) => !isWithin(state.superseded, time)))
    .map(([quarter]) => Number(quarter));
  const coverage: Coverage = { filed: state.filed, busy: new Set([...state.busy, ...quarters]) };
  return { state, coverage, streamedDays: new Set(all.map(([quarter]) => floorTo(Number(quarter), DAY))) };
}

async function readFiled(online: Table, dataset: string, windows: Window[]): Promise<(window: Window) => Sums> {
  const keys = windows.flatMap((window) => daysIn(window).map((day) => filedDayKey(dataset, window.place, day)));
  const items = await online.getMany<FiledDay>(keys);
  let next = 0;
  const itemsOf = new Map(windows.map((window) => [window, daysIn(window).map(() => items[next++])]));
  return (window) => {
    const { side, from, to } = window;
    const sums = { trips: 0, ended: 0, cents: 0 };
    for (let quarter = from; quarter < to; quarter += QUARTER_HOUR) {
      const day = floorTo(quarter, DAY);
      const item = itemsOf.get(window)?.[(day - floorTo(from, DAY)) / DAY];
      const bucket = item && bucketIn(item, (quarter - day) / QUARTER_HOUR);
      if (!bucket) continue;
      const [pickups, dropoffs, endedTrips, endedCents] = bucket;
      const closesAfter = (to - quarter) / QUARTER_HOUR - 1;
      sums.trips += side === "pickup" ? pickups : dropoffs;
      sums.ended += endedTrips[closesAfter]!;
      sums.cents += endedCents[closesAfter]!;
    }
    return sums;
  };
}

async function readStreamed(
  online: Table,
  dataset: string,
  windows: Window[],
  superseded: Cover[],
): Promise<(window: Window) => Sums> {
  const partitionOf = ({ side, place }: Window): string => streamedPartition(dataset, side, place);
  const read = async ([partition, own]: [string, Window[]]): Promise<[string, StreamedTrip[]]> => {
    const trips = new Map<string, StreamedTrip>();
    for (const { from, to } of mergeSpans(
      own.map((span) => ({ from: floorTo(span.from, HOUR), to: ceilTo(span.to, HOUR) })),
    )) {
      const items = await online.query<StreamedHour>(partition, { between: [hourPrefix(from), hourPrefix(to)] });
      for (const trip of items.flatMap((item) => item.trips))
        if (!isSuperseded(superseded, trip[1], trip[2])) trips.set(trip[0], trip);
    }
    return [partition, [...trips.values()]];
  };
  const byPartition = new Map(await pMap(Map.groupBy(windows, partitionOf), read, { concurrency: 16 }));
  return (window) => {
    const sums = { trips: 0, ended: 0, cents: 0 };
    for (const [, pickupTime, dropoffTime, cents] of byPartition.get(partitionOf(window)) ?? []) {
      const time = window.side === "pickup" ? pickupTime : dropoffTime!;
      if (time < window.from || time >= window.to) continue;
      sums.trips++;
      if (cents === null || dropoffTime === null || dropoffTime < pickupTime || dropoffTime > window.to) continue;
      sums.ended++;
      sums.cents += cents;
    }
    return sums;
  };
}

/**
 * The point-in-time look-up in the online store: undefined where no recent data covers the windows. That example takes
 * one call to DynamoDB, and a live one a second round of them.
 */
export async function lookUpOnline(
  online: Table,
  dataset: string,
  lookups: Lookup[],
): Promise<(Windows | undefined)[]> {
  const pairs = lookups.map(windowsOf);
  const { state, coverage, streamedDays } = await readCoverage(online, dataset, pairs.flat());
  const live = pairs.map(([pickup, dropoff]) => {
    const recent = Math.min(pickup.from, dropoff.from) >= (state.from ?? -Infinity);
    return recent && isLive(coverage, pickup.to);
  });
  const wanted = pairs.filter((_, at) => live[at]).flat();
  const filesEnd = state.superseded.reduce((end, { to }) => Math.max(end, to), -Infinity) + DAY;
  const mayBeStreamed = (window: Window): boolean => daysIn(pickupsOf(window)).some((day) => streamedDays.has(day));
  const [filed, streamed] = await Promise.all([
    readFiled(
      online,
      dataset,
      wanted.filter(({ from }) => from < filesEnd),
    ),
    readStreamed(online, dataset, wanted.filter(mayBeStreamed), state.superseded),
  ]);
  return pairs.map(([pickup, dropoff], at) => {
    if (!live[at]) return undefined;
    const [inFiles, inStream] = [filed(pickup), streamed(pickup)];
    return {
      meanFare: (inFiles.cents + inStream.cents) / (inFiles.ended + inStream.ended) / 100,
      pickups: inFiles.trips + inStream.trips,
      dropoffs: filed(dropoff).trips + streamed(dropoff).trips,
    };
  });
}
