import type { PlaceKind } from "../intake/tables.ts";
import type { ConformalFactors } from "../learning/adaptive-conformal.ts";
import { fieldsOf, type Key, type Table } from "../stores/table.ts";
import type { ModelId, VersionSummary } from "./versions.ts";

/** dev is the newest version, staging the newest that passed the gate, and prod the one that serves. */
export const ALIASES = ["dev", "staging", "prod"] as const;
export type Alias = (typeof ALIASES)[number];

export interface Move {
  number: number;
  at: string;
  alias: Alias;
  from: string | null;
  to: string;
  by: string;
  why: string;
}

export interface Aliases extends ModelId, Record<Alias, string | null> {
  /** A person went back to prod's version, and the gate leaves it there until a person moves it on. */
  held: boolean;
  /** The versions that served before prod's, the most recent first. A rollback takes the first. */
  earlier: string[];
  /** The baseline that served until the first model was ready. It never joins `earlier`. */
  interim?: string;
  /** The factors on the predictor's intervals that live coverage has called for, whichever version serves. */
  factors?: ConformalFactors;
  /** Of prod's data, for choosing among data sets. */
  rows: number;
  places: PlaceKind | null;
  time_zone: string;
  /** The last few. All of them stand in `listMoves`. */
  moves: Move[];
  /** Moves of prod that have been decided, oldest first. They are made once their version's predictions are stored. */
  waiting?: DecidedMove[] | undefined;
}

interface DecidedMove {
  alias: Alias;
  to: { version: string; data: Pick<VersionSummary["data"], "rows" | "places" | "time_zone"> };
  by: string;
  why: string;
  held?: boolean;
  interim?: boolean;
  /** Do not remember the version that is left, so that a second rollback goes further back. */
  back?: boolean;
}

export interface MoveRequest extends DecidedMove {
  to: VersionSummary;
  /** Judged against the intended aliases, at the moment of writing. */
  unless?(now: Aliases): boolean;
}

/** Who made a move, where it was not a person. */
export const BY_THE_GATE = "the gate";
export const BY_MONITORING = "monitoring";

const KEPT = { earlier: 10, moves: 10 };

export const aliasesKey = ({ dataset, predictor }: ModelId): Key => ({ pk: "aliases", sk: `${predictor}#${dataset}` });
const movesOf = ({ dataset, predictor }: ModelId): string => `moves#${dataset}#${predictor}`;

export const isAlias = (name: string): name is Alias => ALIASES.includes(name as Alias);

export async function readAliases(catalog: Table, id: ModelId): Promise<Aliases | undefined> {
  const item = await catalog.get<Aliases>(aliasesKey(id));
  return item && fieldsOf(item);
}

export async function listAliases(catalog: Table, predictor?: string): Promise<Aliases[]> {
  return (await catalog.query<Aliases>("aliases", predictor ? { prefix: `${predictor}#` } : {})).map(fieldsOf);
}

/** Newest first. */
export async function listMoves(catalog: Table, id: ModelId, limit = 100): Promise<Move[]> {
  return (await catalog.query<Move>(movesOf(id), { newestFirst: true, limit })).map(fieldsOf);
}

function moved(now: Aliases, { alias, to, by, why, held = false, back, interim }: DecidedMove): Aliases {
  const move = {
    number: (now.moves.at(-1)?.number ?? 0) + 1,
    at: new Date().toISOString(),
    alias,
    from: now[alias],
    to: to.version,
    by,
    why,
  };
  const next = { ...now, [alias]: to.version, moves: [...now.moves, move].slice(-KEPT.moves) };
  if (alias !== "prod") return next;
  const left = back ? now.earlier.slice(now.earlier.indexOf(to.version) + 1) : [now.prod, ...now.earlier];
  const earlier = left
    .filter((version): version is string => version !== null && version !== to.version && version !== now.interim)
    .slice(0, KEPT.earlier);
  return {
    ...next,
    ...(interim && { interim: to.version }),
    held,
    earlier,
    rows: to.data.rows,
    places: to.data.places,
    time_zone: to.data.time_zone,
  };
}

/** The aliases as they will be once the waiting moves are made. Decisions start from these, and answers do not. */
export const intended = ({ waiting = [], ...now }: Aliases): Aliases => waiting.reduce(moved, now);

export async function readIntended(catalog: Table, id: ModelId): Promise<Aliases | undefined> {
  const aliases = await readAliases(catalog, id);
  return aliases && intended(aliases);
}

/** A move and its note are one write. This copy outlives the last few notes, and makes up for a caller that died before it. */
export async function logMoves(catalog: Table, id: ModelId, aliases: Aliases | undefined): Promise<void> {
  await catalog.putMany(
    (aliases?.moves ?? []).map((move) => ({ pk: movesOf(id), sk: String(move.number).padStart(9, "0"), ...move })),
  );
}

async function changeAliases(
  catalog: Table,
  id: ModelId,
  next: (now: Aliases | undefined) => Aliases | undefined,
): Promise<Aliases | undefined> {
  const aliases = await catalog.change<Aliases>(aliasesKey(id), next);
  await logMoves(catalog, id, aliases);
  return aliases;
}

/** dev and staging move at once. A move of prod waits for the predictor's next publication, which the caller asks for. */
export async function moveAlias(catalog: Table, { unless, to, ...request }: MoveRequest): Promise<Aliases> {
  const { alias, held = false } = request;
  const { dataset, predictor, data } = to;
  const none = { dev: null, staging: null, prod: null, held: false, earlier: [], moves: [] };
  const first: Aliases = {
    dataset,
    predictor,
    ...none,
    rows: data.rows,
    places: data.places,
    time_zone: data.time_zone,
  };
  const { rows, places, time_zone } = data;
  const move = { ...request, to: { version: to.version, data: { rows, places, time_zone } } };
  const aliases = await changeAliases(catalog, to, (now = first) => {
    const then = intended(now);
    if ((then[alias] === to.version && (alias !== "prod" || then.held === held)) || unless?.(then)) return undefined;
    return alias === "prod" ? { ...now, waiting: [...(now.waiting ?? []), move].slice(-KEPT.moves) } : moved(now, move);
  });
  return aliases ?? first;
}

/** Makes the waiting moves, or drops them, if they still end at this version. */
export async function settleMoves(
  catalog: Table,
  id: ModelId,
  version: string,
  outcome: "make" | "drop",
): Promise<void> {
  await changeAliases(catalog, id, (now) => {
    if (now?.waiting?.at(-1)?.to.version !== version) return undefined;
    return outcome === "make" ? intended(now) : { ...now, waiting: undefined };
  });
}

export async function setConformalFactors(catalog: Table, id: ModelId, factors: ConformalFactors): Promise<void> {
  await catalog.change<Aliases>(aliasesKey(id), (now) => now && { ...now, factors });
}
