import { InputError, NotFoundError } from "../errors.ts";
import { reasonsOf } from "../learning/gate.ts";
import type { Model } from "../learning/model.ts";
import type { Stores } from "../stores/stores.ts";
import { type Alias, type Aliases, isAlias, type MoveRequest, moveAlias, readIntended } from "./aliases.ts";
import { loadVersion } from "./models.ts";
import { findVersion, type ModelId, sortable, type VersionSummary } from "./versions.ts";

export interface Reason {
  by: string;
  why: string;
  /** Throws if the version, though whole, cannot serve. */
  verify?(model: Model): Promise<void>;
}

/** `name` is a version or an alias. */
export async function resolveVersion({ catalog }: Stores, id: ModelId, name: string): Promise<VersionSummary> {
  const version = isAlias(name) ? (await readIntended(catalog, id))?.[name] : name;
  const found = version && (await findVersion(catalog, id, version));
  if (found) return found;
  throw new NotFoundError(
    `${id.predictor} on ${id.dataset} has no "${name}". \`streetcast models list ${id.predictor}\` shows its versions.`,
  );
}

async function resolveCandidate(stores: Stores, id: ModelId, name: string): Promise<VersionSummary> {
  const found = await resolveVersion(stores, id, name);
  if (!found.retired) return found;
  throw new InputError(
    `${found.version} is retired, and cannot serve again: ${found.retired}. \`streetcast train ${id.predictor}\` makes a new version.`,
  );
}

async function move(stores: Stores, { verify, ...request }: MoveRequest & Reason): Promise<Aliases> {
  const { dataset, predictor, version } = request.to;
  await using model = await loadVersion(stores, request.to, version);
  await verify?.(model);
  const aliases = await moveAlias(stores.catalog, request);
  if (request.alias === "prod") await stores.jobs.send({ job: "publish", dataset, predictor });
  return aliases;
}

export async function promote(
  stores: Stores,
  id: ModelId,
  name: string,
  { alias, force, ...reason }: Reason & { alias: Alias; force?: boolean | undefined },
): Promise<Aliases> {
  const to = await resolveCandidate(stores, id, name);
  if (alias !== "dev" && !to.gate.passed) {
    const refusal = `The gate refused ${to.version}: ${reasonsOf(to.gate)}.`;
    if (to.gate.checks.some(({ check, passed }) => check === "export" && !passed))
      throw new InputError(`${refusal} It cannot be promoted.`);
    if (!force) throw new InputError(`${refusal} Add --force to promote it all the same.`);
  }
  // Choosing a version older than the best one waiting is a rollback by another name, and holds like one.
  const { staging } = (await readIntended(stores.catalog, id))!;
  return move(stores, { alias, to, ...reason, held: staging !== null && sortable(to.version) < sortable(staging) });
}

/** Back to the version that served before, or to a named one. It stays until a person promotes another. */
export async function rollBack(
  stores: Stores,
  id: ModelId,
  name: string | undefined,
  reason: Reason,
): Promise<Aliases> {
  const target = name ?? (await readIntended(stores.catalog, id))?.earlier[0];
  if (!target)
    throw new InputError(
      `No version of ${id.predictor} on ${id.dataset} served before this one, so there is nothing to go back to.`,
    );
  const to = await resolveCandidate(stores, id, target);
  if (!to.gate.passed && !to.notice)
    throw new InputError(
      `The gate refused ${to.version}. Use \`streetcast models promote --force\` if you mean to serve it.`,
    );
  return move(stores, { alias: "prod", to, ...reason, held: true, back: true });
}
