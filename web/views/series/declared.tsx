// The view of any declared series predictor. It knows only what GET /series says of it.
import type { VNode } from "preact";
import type { Reply } from "../../../core/api/client.ts";
import { Ranking } from "../../charts/ranking.tsx";
import type { SeriesPredictor } from "../../data/holdings.ts";
import { DownloadCsv, Select, Switch } from "../../parts/controls.tsx";
import { Card } from "../../parts/layout.tsx";
import { Empty } from "../../parts/states.tsx";
import { useChoice } from "../../shell/address.ts";
import { inWords, optionsByName } from "../../text/names.ts";
import { amount } from "../../text/numbers.ts";
import { SeriesCard } from "./card.tsx";
import { SeriesView, useIssue } from "./view.tsx";

const RANKED = 15;

function Listed({ listing }: { listing: Reply<"/series/{predictor}"> }): VNode {
  const { predictor, dataset, target } = listing;
  const [chosenId, choose] = useChoice("series");
  const all = listing.series.map(({ series_id, name, total }) => ({
    id: series_id,
    name: name ?? series_id,
    value: total,
  }));
  const chosen = all.find(({ id }) => id === chosenId) ?? all[0];
  if (!chosen) return <Empty title="No series has had data lately" />;
  return (
    <>
      <SeriesCard
        issue={listing}
        name={chosen.name}
        measure={{ name: inWords(target) }}
        load={(api) => api.get("/series/{predictor}/{series_id}", { predictor, series_id: chosen.id, dataset, target })}
        question={[target, chosen.id]}
        stepsOf={(data) => data}
        controls={(data) => (
          <>
            <Select label="Series" value={chosen.id} options={optionsByName(all)} onChange={choose} />
            {data && (
              <DownloadCsv
                name={`${predictor}-${dataset}-${data.target}-${data.series_id}`}
                columns={["time", "horizon", "prediction", "lower", "upper"]}
                rows={data.predictions}
              />
            )}
          </>
        )}
      />
      <Card title="The largest series" about={`${inWords(target)}, summed over the whole horizon`}>
        <Ranking
          label="The largest series"
          rows={all.slice(0, RANKED)}
          show={amount}
          chosen={chosen.id}
          onChoose={choose}
        />
      </Card>
    </>
  );
}

export function DeclaredView({ name: predictor, title, targets }: SeriesPredictor): VNode {
  const [chosenTarget, setTarget] = useChoice("target");
  const target = targets.find((each) => each === chosenTarget) ?? targets[0]!;
  const issue = useIssue(
    predictor,
    (api, { dataset }) => api.get("/series/{predictor}", { predictor, dataset, target }),
    [target],
  );
  const options = targets.map((each): [string, string] => [each, inWords(each)]);
  return (
    <SeriesView
      title={title}
      issue={issue}
      noun="Data"
      needs={{ kinds: ["trips", "counts", "readings"], files: "a few weeks of data", example: "FILE..." }}
      controls={targets.length > 1 && <Switch label="Target" value={target} options={options} onChange={setTarget} />}
    >
      {(listing) => <Listed listing={listing} />}
    </SeriesView>
  );
}
