import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { Ranking } from "../../charts/ranking.tsx";
import type { Model } from "../../data/holdings.ts";
import { Card } from "../../parts/layout.tsx";
import { Badge, Empty } from "../../parts/states.tsx";
import { Table } from "../../parts/table.tsx";
import { inWords } from "../../text/names.ts";
import { counted, percent, sum, whole } from "../../text/numbers.ts";
import { moment } from "../../text/times.ts";
import { GateErrors, leadingVersion, type Version } from "./standing.tsx";

const MOST_IMPORTANCES = 10;

const verdictOf = (passed: boolean, failed: string): VNode => (
  <Badge tone={passed ? "good" : "bad"}>{passed ? "Passed" : failed}</Badge>
);

function Importances({ version: { version, importances } }: { version: Version }): VNode {
  const total = sum(Object.values(importances));
  const rows = Object.entries(importances)
    .filter(([, weight]) => weight > 0)
    .map(([name, weight]) => ({ id: name, name, value: (100 * weight) / total }))
    .sort((a, b) => b.value - a.value);
  return (
    <Card title={`What ${version} leans on`} about="Each input's share of the importance">
      {total > 0 ? (
        <Ranking label="Importances" rows={rows.slice(0, MOST_IMPORTANCES)} show={percent} />
      ) : (
        <Empty title="No importances">This version is a formula, with no fitted inputs to weigh.</Empty>
      )}
    </Card>
  );
}

function Checks({ version: { version, gate, data, notice } }: { version: Version }): VNode {
  return (
    <Card
      title={`The gate's verdict on ${version}`}
      about={`Fitted on ${counted(data.rows, "row")} from ${counted(data.files, "file")}`}
    >
      {notice && <p class="muted">{notice}</p>}
      <ul class="checks">
        {gate.checks.map(({ check, passed, detail }) => (
          <li key={detail}>
            {verdictOf(passed, "Failed")}
            <span>
              <strong>{inWords(check)}</strong> <span class="muted">{detail}</span>
            </span>
          </li>
        ))}
      </ul>
    </Card>
  );
}

export function Versions({ model }: { model: Model }): VNode | null {
  const [asked, choose] = useState<string>();
  const chosen = model.versions.find(({ version }) => version === asked) ?? leadingVersion(model);
  if (!chosen) return null;
  const aliasesOf = ({ version }: Version): VNode[] =>
    Object.entries(model.aliases).flatMap(([alias, target]) =>
      target === version ? <Badge key={alias}>{alias}</Badge> : [],
    );
  return (
    <>
      <Card title="Versions">
        <Table
          label="Versions"
          rows={model.versions}
          pageSize={6}
          isChosen={(version) => version === chosen}
          onChoose={({ version }) => choose(version)}
          columns={[
            { title: "Version", cell: ({ version }) => version },
            { title: "Aliases", cell: (version) => <span class="badges">{aliasesOf(version)}</span> },
            {
              title: "Verdict",
              cell: ({ gate, notice, retired }) =>
                retired || notice ? (
                  <Badge tone="warn">{retired ? "Retired" : "Baseline"}</Badge>
                ) : (
                  verdictOf(gate.passed, "Refused")
                ),
            },
            { title: "Error against the baseline", cell: (version) => <GateErrors version={version} /> },
            { title: "Rows", numeric: true, cell: ({ data }) => whole(data.rows) },
            { title: "Trained", numeric: true, cell: ({ created_at }) => moment(created_at) },
          ]}
        />
        <details class="as-table">
          <summary>How the aliases have moved</summary>
          <Table
            label="Moves of aliases"
            rows={model.moves}
            pageSize={10}
            columns={[
              { title: "When", cell: ({ at }) => moment(at) },
              { title: "Alias", cell: ({ alias }) => alias },
              { title: "From", cell: ({ from }) => from ?? "–" },
              { title: "To", cell: ({ to }) => to },
              { title: "By", cell: ({ by }) => by },
              { title: "Why", cell: ({ why }) => <span class="prose">{why}</span> },
            ]}
          />
        </details>
      </Card>
      <div class="columns">
        <Checks version={chosen} />
        <Importances version={chosen} />
      </div>
    </>
  );
}
