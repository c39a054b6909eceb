// A deployment calls `expandStore` before it changes the functions, and `finishUpgrade` after. So whichever release's
// functions serve, they find their own format, and those of the API never have to write.
import { InputError } from "../errors.ts";
import type { Context } from "../stores/context.ts";
import { takeLease } from "../stores/lease.ts";
import type { Table } from "../stores/table.ts";
import { MINUTE } from "../time/clock.ts";
import { FORMAT_KEY, type FormatRecord, STORE_FORMAT } from "./format.ts";
import { askAgain, dropTrainings } from "./in-flight.ts";
import { MIGRATIONS } from "./list.ts";
import type { Migration } from "./migration.ts";

/** A store that has nothing under these has never been given anything. */
const FIRST_WRITTEN = ["file", "stream", "batch-score", "aliases"];
const UNRECORDED_FORMAT = 2;
const LONGEST_INVOCATION = 15 * MINUTE;

/** Undefined for a new store. */
async function formatOf(catalog: Table): Promise<number | undefined> {
  const record = await catalog.get<FormatRecord>(FORMAT_KEY);
  if (record && record.format > STORE_FORMAT)
    throw new InputError(
      `The stored data has format ${record.format}, and this Streetcast reads format ${STORE_FORMAT}. Nothing was changed. Install the newer Streetcast that wrote it.`,
    );
  if (record) return record.format;
  const found = await Promise.all(FIRST_WRITTEN.map((pk) => catalog.query(pk, { limit: 1 })));
  return found.flat().length > 0 ? UNRECORDED_FORMAT : undefined;
}

async function run(step: "expand" | "contract", from: number, context: Context): Promise<void> {
  const due: Migration[] = Object.entries(MIGRATIONS).flatMap(([to, listed]) => (Number(to) > from ? listed : []));
  for (const migration of due.filter((each) => each[step])) {
    await migration[step]!(context);
    context.log.info("Migrated", { migration: migration.name, step });
  }
}

/** Does `work` on a store of an older format, one caller at a time. */
async function ifOutdated(catalog: Table, work: (format: number) => Promise<void>): Promise<void> {
  if (((await formatOf(catalog)) ?? STORE_FORMAT) === STORE_FORMAT) return;
  await using _lease = await takeLease(catalog, "migration");
  const format = (await formatOf(catalog))!;
  if (format < STORE_FORMAT) await work(format);
}

/** Writes this release's forms beside the old ones. It refuses a store of a newer format. */
export function expandStore(context: Context): Promise<void> {
  return ifOutdated(context.stores.catalog, async (from) => {
    await dropTrainings(context.stores);
    await run("expand", from, context);
  });
}

/** Takes in what the old functions wrote meanwhile, removes the old forms, and asks again for the work that was dropped. */
export async function finishUpgrade(context: Context): Promise<void> {
  const { stores } = context;
  if ((await formatOf(stores.catalog)) === undefined)
    return stores.catalog.put<FormatRecord>({ ...FORMAT_KEY, format: STORE_FORMAT });
  await ifOutdated(stores.catalog, async (from) => {
    await dropTrainings(stores);
    await run("expand", from, context);
    await run("contract", from, context);
    await askAgain(stores);
    const earlier = (await stores.catalog.get<FormatRecord>(FORMAT_KEY))?.upgraded?.from;
    const upgraded = { from: earlier ?? from, at: Date.now() };
    await stores.catalog.put<FormatRecord>({ ...FORMAT_KEY, format: STORE_FORMAT, upgraded });
  });
}

/** Called hourly. An invocation of an old function can outlast its deployment: once none can be left, this takes in what they wrote. */
export async function sweepUpgrade(context: Context, now = Date.now()): Promise<void> {
  const { catalog } = context.stores;
  const record = await catalog.get<FormatRecord>(FORMAT_KEY);
  if (record?.format !== STORE_FORMAT || !record.upgraded || now - record.upgraded.at < LONGEST_INVOCATION) return;
  await using _lease = await takeLease(catalog, "migration");
  await run("expand", record.upgraded.from, context);
  await run("contract", record.upgraded.from, context);
  await catalog.put<FormatRecord>({ ...FORMAT_KEY, format: STORE_FORMAT });
}
