import { type Adaptation, adaptationKey } from "../monitoring/adapt.ts";
import { listDays } from "../monitoring/health.ts";
import { type Aliases, aliasesKey, listAliases } from "../registry/aliases.ts";
import { findVersion } from "../registry/versions.ts";
import type { Migration } from "./migration.ts";

type Stored = Aliases & { widening?: Record<string, number> };

/** Enough rows of live scores to name every target. */
const SCORES = 100;

/**
 * Format 1 kept one factor on intervals for each version, as `widening`. The serving version's becomes that of each
 * target that it was scored on, and adaptation goes on from it. A retired version's goes with it.
 */
export const conformalFactors: Migration = {
  name: "conformal-factors",
  async expand({ stores: { catalog } }) {
    for (const aliases of (await listAliases(catalog)) as Stored[]) {
      const factor = aliases.widening?.[aliases.prod ?? ""];
      if (!factor || aliases.factors || (await findVersion(catalog, aliases, aliases.prod!))?.retired) continue;
      const targets = (await listDays(catalog, aliases, SCORES)).map(({ target }) => target);
      const byTarget = <Value>(value: Value): Record<string, Value> =>
        Object.fromEntries(targets.map((target) => [target, value]));
      await catalog.change<Adaptation>(adaptationKey(aliases), (now) =>
        now ? undefined : { format: 1, through: 0, paths: byTarget([[0, factor]]) },
      );
      await catalog.change<Aliases>(aliasesKey(aliases), (now) => now && { factors: byTarget(factor), ...now });
    }
  },
  async contract({ stores: { catalog } }) {
    for (const id of await listAliases(catalog))
      await catalog.change<Stored>(aliasesKey(id), (now) => {
        const { widening, ...kept } = now!;
        return widening && kept;
      });
  },
};
