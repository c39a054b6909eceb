import { InputError, messageOf } from "../errors.ts";
import { type Field, KIND_FIELDS, listColumns, plainName, usualName } from "../intake/column-names.ts";
import type { Source, Workspace } from "../intake/formats/source.ts";
import { matchKind } from "../intake/match.ts";
import { type Family, feedOf, type IntakeSettings } from "../intake/settings.ts";
import type { FileKind } from "../intake/tables.ts";
import { suggestedName } from "./dataset-name.ts";
import { LEFT_OPEN } from "./inquiry.ts";
import { propose } from "./propose.ts";
import { sampleOf } from "./sample.ts";
import { zoneSetIn } from "./time-zone.ts";

/** A refusal is kept in the catalog, whose items are small. */
const LONGEST_SETTINGS = 20_000;

/** What a header that is one field short of a known kind lacks. */
function nearMiss(header: string[]): { kind: FileKind; lacks: Field } | undefined {
  const plain = header.map(plainName);
  const misses = KIND_FIELDS.filter(({ onRequest }) => !onRequest).flatMap(({ kind, needs, may, never = [] }) => {
    const { fields } = matchKind(plain, { kind, needs: [], may: [...needs, ...may, ...never] })!;
    const [lacks, ...others] = needs.filter((field) => !fields[field]);
    const found = Object.keys(fields).length;
    const near = lacks && others.length === 0 && found >= 2 && !never.some((field) => fields[field]);
    return near ? [{ kind, lacks, found }] : [];
  });
  return misses.sort((a, b) => b.found - a.found)[0];
}

async function settingsThatRead(
  work: Workspace,
  source: Source,
  key: string,
  settings: IntakeSettings,
  name: string,
): Promise<string> {
  const doubts: string[] = [];
  const own = (family: Family) => ({ ...feedOf(settings, name, family), section: `datasets.${name}` });
  const { kind, mapping, options, zone } = await propose(work, source, await sampleOf(work.duck, source), {
    key,
    feedOf: own,
    zoneOf: (family) => zoneSetIn(settings, name, family),
    async ask({ doubt, setting, choices }) {
      doubts.push(`Check ${setting}: ${doubt}\n`);
      return setting.startsWith("columns.") ? choices[0]! : LEFT_OPEN;
    },
  });
  const layout = { ...options, ...mapping };
  const entry = settings.datasets[name]?.columns
    ? { layouts: [layout] }
    : { timeZone: zone?.timeZone ?? LEFT_OPEN, ...layout };
  const json = JSON.stringify({ datasets: { [name]: entry } }, null, 2);
  const init = `It looks like ${kind}. Run \`streetcast init\` on it, then \`up\` or \`deploy\`, which reads it again.`;
  if (json.length > LONGEST_SETTINGS) return init;
  const open = json.includes('"?"') ? ', with each "?" filled in (a time zone is a name such as "Europe/Paris")' : "";
  return `${init}\n${doubts.join("")}Or add these settings to streetcast.config.json${open}:\n${json}`;
}

/** Refuses a table with the settings that would read it, or else with what it lacks. */
export async function unknownLayout(
  work: Workspace,
  source: Source,
  { key, settings, dataset }: { key: string; settings: IntakeSettings; dataset?: string | undefined },
  cause: string,
): Promise<InputError> {
  const header = source.columns.map(({ name }) => name);
  const found = `${cause}. Found: ${listColumns(header)}.`;
  const miss = nearMiss(header);
  const hint = miss ? `\nTo be read as ${miss.kind}, it lacks a column such as "${usualName(miss.lacks)}".` : "";
  if (miss?.kind === "profile") return new InputError(found + hint);
  const advice = await settingsThatRead(work, source, key, settings, dataset ?? suggestedName(key)).catch(
    (error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      if (header.every((name) => /^[\d\s.,:/+-]*$/.test(name)))
        return 'It needs a header row, and a column of times such as "timestamp".';
      return (
        `Its values do not tell either: ${messageOf(error)}${hint}\nName its columns in datasets.NAME.columns, or set ` +
        "columnPerPlace or columnPerSensor to true if each column is one series."
      );
    },
  );
  return new InputError(`${found}\n${advice}`);
}
