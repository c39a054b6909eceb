// What the predictors' views share: their data set switch, how far their data reaches, and what to do without a model.
import type { ComponentChildren, VNode } from "preact";
import { type Dataset, isOffered, type Served, thinDataFor, useHoldings } from "../data/holdings.ts";
import { addressOf } from "../shell/address.ts";
import { moment } from "../text/times.ts";
import { Select } from "./controls.tsx";
import { Badge, Empty, Notice } from "./states.tsx";

export function DatasetSwitch({ served, label = "Data set" }: { served: Served; label?: string }): VNode | null {
  const { dataset, names, choose } = served;
  if (!dataset || names.length < 2) return null;
  return <Select label={label} value={dataset.dataset} options={names.map((name) => [name, name])} onChange={choose} />;
}

export const isSample = (dataset: string): boolean => /^sample(-|$)/.test(dataset);

interface Source {
  predictor: string;
  dataset: Dataset;
  /** Such as "Trips through Jan 31, 2024". */
  reach: string;
  version: string | undefined;
  notice: string | null | undefined;
  children?: ComponentChildren;
}

export function Provenance({ predictor, reach, version, notice, children, ...source }: Source): VNode {
  const { dataset, stale, arrived_at } = source.dataset;
  const thin = useHoldings().models.find((each) => each.predictor === predictor && each.dataset === dataset)?.too_thin;
  return (
    <>
      <p class="provenance">
        <strong>{reach}</strong>
        <a href={addressOf("data", { dataset })}>data set {dataset}</a>
        {version && <a href={addressOf("models", { model: `${predictor}/${dataset}` })}>model {version}</a>}
        {isSample(dataset) && <Badge tone="warn">Generated sample data</Badge>}
        {stale && <Badge tone="warn">Nothing new since {moment(arrived_at)}</Badge>}
        {children}
      </p>
      {notice && <Notice>{notice}</Notice>}
      {thin && <Notice>{thin}</Notice>}
    </>
  );
}

interface Need {
  predictor: string;
  /** The kinds of file that feed it. */
  kinds: string[];
  /** What to drop, in words. */
  files: string;
  example: string;
}

export function NoModel({ predictor, kinds, files, example }: Need): VNode {
  const holdings = useHoldings();
  const { datasets, models } = holdings;
  const own = models.filter((model) => model.predictor === predictor);
  const failure = own.find((model) => model.failure && !model.training)?.failure;
  const train = `streetcast train ${predictor} --wait`;
  if (failure) {
    return (
      <Empty title={`Training the ${predictor} model failed`} command={train}>
        {failure}
      </Empty>
    );
  }
  if (own.some(({ aliases, training }) => aliases.staging && !training)) {
    return (
      <Empty title={`A ${predictor} model waits to be promoted`} command={`streetcast models promote ${predictor}`}>
        It has passed the gate, and promotion is manual.
      </Empty>
    );
  }
  const thin = thinDataFor(holdings, predictor);
  if (thin.length > 0) {
    return (
      <Empty title={`Too little data for a ${predictor} model`} command="streetcast drop FILE... --wait">
        {thin.join(" ")}
      </Empty>
    );
  }
  if (
    isOffered(holdings, predictor) &&
    datasets.some((dataset) => dataset.kinds.some((kind) => kinds.includes(kind)))
  ) {
    return (
      <Empty title={`No ${predictor} model yet`} command="streetcast status">
        It learns from {files}. Data has arrived, and once training ends this page fills in by itself.
      </Empty>
    );
  }
  return (
    <Empty title={`No ${predictor} model yet`} command={`streetcast drop ${example}`}>
      Drop {files}, and this page fills in by itself.
    </Empty>
  );
}
