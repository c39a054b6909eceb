import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Client, Reply } from "../../../core/api/client.ts";
import { useAnswer } from "../../data/answer.ts";
import { DownloadCsv, Search, Switch } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Answered, Badge, Empty } from "../../parts/states.tsx";
import { type Column, Table } from "../../parts/table.tsx";
import { inWords } from "../../text/names.ts";
import { counted, sum, whole } from "../../text/numbers.ts";
import { date, moment } from "../../text/times.ts";

type File = Reply<"/files">["files"][number];

const TONES = { read: "good", duplicate: "plain", waiting: "warn", held: "warn", refused: "bad" } as const;

async function loadFiles(api: Client, dataset: string | undefined): Promise<File[]> {
  const all: File[] = [];
  for (;;) {
    const { files, total } = await api.get("/files", { dataset, offset: all.length, limit: 5000 });
    all.push(...files);
    if (files.length === 0 || all.length >= total) return all.sort((a, b) => b.read_at.localeCompare(a.read_at));
  }
}

const remarksOn = ({ message, warnings }: File): string[] => [...new Set([...(message ? [message] : []), ...warnings])];
const reasonsIn = ({ set_aside }: File): [string, number][] => Object.entries(set_aside).sort(([, a], [, b]) => b - a);
const needsALook = (file: File): boolean => file.state !== "read" || file.warnings.length > 0;

const COLUMNS: Column<File>[] = [
  {
    title: "File",
    cell: (file) => (
      <div class="prose">
        {file.key}
        <small>{[file.kind, file.dataset, moment(file.read_at)].filter(Boolean).join(" · ")}</small>
        {remarksOn(file).map((remark) => (
          <small key={remark} class="remark">
            {remark}
          </small>
        ))}
      </div>
    ),
  },
  { title: "State", cell: ({ state }) => <Badge tone={TONES[state]}>{inWords(state)}</Badge> },
  { title: "Covers", cell: ({ first, last }) => (first && last ? `${date(first)} – ${date(last)}` : "–") },
  {
    title: "Rows kept",
    numeric: true,
    cell: ({ rows_kept, rows_read }) => (
      <>
        {whole(rows_kept)} <small>of {whole(rows_read)}</small>
      </>
    ),
  },
  {
    title: "Set aside",
    cell: (file) => (
      <ul class="lines">
        {reasonsIn(file).map(([reason, count]) => (
          <li key={reason}>
            {whole(count)} <span class="muted">{reason.replaceAll("_", " ")}</span>
          </li>
        ))}
      </ul>
    ),
  },
];

const flattened = (file: File): Omit<File, "set_aside"> & Record<"set_aside" | "remarks", string> => ({
  ...file,
  set_aside: reasonsIn(file)
    .map(([reason, count]) => `${reason}: ${count}`)
    .join(", "),
  remarks: remarksOn(file).join(" "),
});

function Listed({ files }: { files: File[] }): VNode {
  const [sought, setSought] = useState("");
  const [which, setWhich] = useState("all");
  const troubled = files.filter(needsALook);
  const rows = (which === "all" ? files : troubled).filter(({ key }) =>
    key.toLowerCase().includes(sought.trim().toLowerCase()),
  );
  const setAside = sum(files.flatMap(({ set_aside }) => Object.values(set_aside)));
  return (
    <Card
      title="Files"
      about={`${counted(files.length, "file")}, newest first, with ${counted(setAside, "row")} set aside in the lake's quarantine`}
      controls={
        <>
          <Switch
            label="Which files"
            value={which}
            options={[
              ["all", "All"],
              ["troubled", `Need a look (${troubled.length})`],
            ]}
            onChange={setWhich}
          />
          <Search label="Find a file" value={sought} onChange={setSought} />
          <DownloadCsv
            name="files"
            columns={[
              "key",
              "state",
              "kind",
              "dataset",
              "first",
              "last",
              "rows_read",
              "rows_kept",
              "set_aside",
              "remarks",
              "read_at",
            ]}
            rows={rows.map(flattened)}
          />
        </>
      }
    >
      {rows.length > 0 ? <Table label="Files" rows={rows} columns={COLUMNS} /> : <Empty title="No such files" />}
    </Card>
  );
}

export function Files({ dataset }: { dataset: string | undefined }): VNode {
  const answer = useAnswer((api) => loadFiles(api, dataset), [dataset], 15_000);
  return (
    <Answered answer={answer}>
      {(files) =>
        files.length > 0 ? (
          <Listed files={files} />
        ) : (
          <Empty title="No files yet" command="streetcast drop FILE...">
            Drop trips, counts or sensor readings. Each file is listed here with what was kept, and what was set aside.
          </Empty>
        )
      }
    </Answered>
  );
}
