import { DAY } from "../time/clock.ts";

/** Room for a producer's clock, or its time zone, to be wrong. Anything later would freeze a sensor or pass for new data. */
export const FURTHEST_AHEAD = DAY;

/** A speed is often sent in one byte, whose highest values mean a fault. In km/h they would pass for real. */
export const FIRST_FAULT_CODE = 250;

/** Ids end up in DynamoDB and Kinesis keys, which have a length limit. */
export const MAX_ID_LENGTH = 128;
