import { type Aliases, aliasesKey, listAliases } from "../registry/aliases.ts";
import { listVersions, type VersionSummary, versionKey } from "../registry/versions.ts";
import type { Table } from "../stores/table.ts";
import type { Migration } from "./migration.ts";

const WHY = "the method that it was fitted by is gone";

const ofChangedMethods = async (catalog: Table): Promise<Aliases[]> => [
  ...(await listAliases(catalog, "forecast")),
  ...(await listAliases(catalog, "demand")),
];

/**
 * Format 1's versions of forecast and demand were fitted on a history with its shocks left in. They are known by
 * having no `training`. Their answers stand, and the next job finds nothing that can serve, and asks for a training.
 */
export const retiredVersions: Migration = {
  name: "retired-versions",
  async expand({ stores: { catalog } }) {
    for (const id of await ofChangedMethods(catalog))
      for (const { version, training, retired } of await listVersions(catalog, id))
        if (!training && !retired)
          await catalog.change<VersionSummary>(versionKey(id, version), (now) => now && { ...now, retired: WHY });
  },
  /** Neither a rollback's hold nor a version to fall back on may keep a retired one from being replaced. */
  async contract({ stores: { catalog } }) {
    for (const id of await ofChangedMethods(catalog)) {
      const retired = (await listVersions(catalog, id)).flatMap((each) => (each.retired ? each.version : []));
      await catalog.change<Aliases>(aliasesKey(id), (now) =>
        now?.prod && retired.includes(now.prod)
          ? { ...now, held: false, earlier: now.earlier.filter((version) => retired.includes(version)) }
          : undefined,
      );
    }
  },
};
