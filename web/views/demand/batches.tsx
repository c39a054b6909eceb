import type { VNode } from "preact";
import { BATCHES } from "../../charts/axes.ts";
import { SeriesChart } from "../../charts/series-chart.tsx";
import { useAnswer } from "../../data/answer.ts";
import { Card } from "../../parts/layout.tsx";
import { Answered, Badge, Empty } from "../../parts/states.tsx";
import { Table } from "../../parts/table.tsx";
import { inWords } from "../../text/names.ts";
import { counted, score, short, whole } from "../../text/numbers.ts";

export function Batches({ dataset, version }: { dataset: string; version: string | undefined }): VNode {
  const answer = useAnswer((api) => api.get("/batches", { dataset }), [version], 30_000);
  return (
    <Answered answer={answer}>
      {({ batches, total }) =>
        batches.length === 0 ? (
          <Empty title="No batches yet">Each few profile files that are dropped make one.</Empty>
        ) : (
          <div class="columns">
            <Card title="RMSE of each batch" about="On its held-out fifth, in log(1 + trips). Lower is better.">
              <SeriesChart
                label="RMSE of each batch"
                x={BATCHES}
                show={score}
                showTick={short}
                height={200}
                series={[
                  {
                    name: "Random forest",
                    role: "model",
                    points: batches.map((each) => ({ x: each.batch, y: each.rmse_forest })),
                  },
                  {
                    name: "Linear",
                    role: "contrast",
                    points: batches.map((each) => ({ x: each.batch, y: each.rmse_linear })),
                  },
                ]}
              />
            </Card>
            <Card
              title="Batches"
              about={batches.length < total ? `The newest ${batches.length} of ${whole(total)}` : "Newest first"}
            >
              <Table
                label="Batches"
                rows={batches.toReversed()}
                pageSize={5}
                columns={[
                  { title: "Batch", cell: ({ batch }) => batch },
                  {
                    title: "Files",
                    cell: ({ files }) => <span title={files.join("\n")}>{counted(files.length, "file")}</span>,
                  },
                  { title: "Rows", numeric: true, cell: ({ rows }) => whole(rows) },
                  { title: "Forest", numeric: true, cell: ({ rmse_forest }) => score(rmse_forest) },
                  { title: "Linear", numeric: true, cell: ({ rmse_linear }) => score(rmse_linear) },
                  {
                    title: "Status",
                    cell: ({ status, notice }) => (
                      <>
                        <Badge tone={status === "fitted" ? "good" : "plain"}>{inWords(status)}</Badge>
                        {notice && <small>{notice}</small>}
                      </>
                    ),
                  },
                ]}
              />
            </Card>
          </div>
        )
      }
    </Answered>
  );
}
