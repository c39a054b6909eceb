import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { figure, note } from "../../cli/terminal/output.ts";
import type { FunctionName } from "../../core/local/functions.ts";
import { Host } from "../../core/local/host.ts";
import { runFlow } from "../../core/local/run-flow.ts";
import type { HostState } from "../../core/local/state.ts";
import { type RunRecord, requestTraining, type Wish } from "../../core/pipeline/runs.ts";
import { TRAINING_RUN } from "../../core/pipeline/workflow.ts";
import type { Services } from "../../core/registry/services.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { FUNCTIONS } from "../../lib/function-table.ts";
import { runWithin, type Use } from "../harness/limited.ts";

export interface Cost extends Use {
  label: string;
  cpuSeconds: number;
}

const FARGATE = { diskMb: 20 * 1024, seconds: 6 * 3600 };

/** The workflow's steps that are measured. The others read and write one record. */
const LABELS: Partial<Record<FunctionName, string>> = {
  panel: "Panel",
  plan: "Plan",
  fit: "Fit",
  gate: "Gate",
  publish: "Publish",
};

/** A host in a folder. Each piece of work runs in a process of its own, held to the limits that it is deployed with. */
export class LimitedStack {
  readonly costs: Cost[] = [];
  readonly folder: string;
  readonly dataset: string;
  private readonly settings: Settings;
  private readonly mostMemoryMb: number;

  constructor(folder: string, dataset: string, settings: Settings, mostMemoryMb = Infinity) {
    [this.folder, this.dataset, this.settings, this.mostMemoryMb] = [folder, dataset, settings, mostMemoryMb];
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "settings.json"), JSON.stringify(settings));
  }

  /** For what is not measured: laying out history, and looking at results. */
  async directly<Result>(
    work: (services: Services & { state: HostState }, host: Host) => Promise<Result>,
  ): Promise<Result> {
    const host = new Host(this.folder, { settings: this.settings });
    const result = await work({ ...host.services, state: host.state }, host);
    host.save();
    return result;
  }

  private limitsOf(name: FunctionName): Use {
    if (name === "fit") return { ...FARGATE, memoryMb: 1024 * this.settings.deployment.fitMemoryGb };
    const { memoryMb, diskGb = 0.5, timeoutSeconds } = FUNCTIONS[name];
    // A stream's worker stands for a hundred invocations or more.
    return {
      memoryMb,
      diskMb: 1024 * diskGb,
      seconds: name === "speed" || name === "trips" ? Infinity : timeoutSeconds,
    };
  }

  async run(label: string, name: FunctionName, input: unknown): Promise<unknown> {
    const limits = this.limitsOf(name);
    limits.memoryMb = Math.min(limits.memoryMb, this.mostMemoryMb);
    const { output, use } = await runWithin(limits, [
      join(import.meta.dirname, "worker.ts"),
      this.folder,
      JSON.stringify({ name, input }),
    ]);
    const { result, cpuSeconds, memoryMb } = JSON.parse(output);
    if (memoryMb > limits.memoryMb) throw new Error(`${label} took ${figure(memoryMb)} MB, of ${limits.memoryMb}.`);
    const cost = { label, cpuSeconds, ...use, memoryMb: Math.max(memoryMb, use.memoryMb) };
    this.costs.push(cost);
    note(
      `${label}: ${figure(cost.seconds)} s, ${figure(cpuSeconds, 1)} s of processor, ${figure(cost.memoryMb)} MB, ${figure(cost.diskMb)} MB of disk`,
    );
    return result;
  }

  /** Reads the files that have been put in the drop bucket. */
  async ingest(): Promise<void> {
    for (const event of await this.directly(async ({ state }) => state.queues.ingestQueue!.splice(0)))
      await this.run("Ingest", "ingest", event);
  }

  /** One run of the workflow, for these predictors alone. A step's fault is thrown, even where the workflow outlives it. */
  async workflow(predictors: string[], wish: Wish = false): Promise<void> {
    const { dataset } = this;
    const run = await this.directly(async ({ stores }) => {
      await requestTraining(stores, dataset, predictors);
      const waiting = Object.fromEntries(predictors.map((name) => [name, wish]));
      return (await stores.catalog.change<RunRecord>({ pk: "run", sk: dataset }, (now) => ({ ...now!, waiting })))!.run;
    });
    const faults: unknown[] = [];
    let predictor: unknown;
    const perform = (name: FunctionName, input: Record<string, unknown>): Promise<unknown> => {
      if (faults.length > 0) return Promise.reject(faults[0]);
      // A fit is of the predictor that was last planned.
      predictor = input.predictor ?? predictor;
      const label = input.first ? "Baseline" : LABELS[name];
      if (!label) return this.directly((_, host) => host.invoke(name, input));
      return this.run(predictor ? `${label}, ${predictor}` : label, name, input);
    };
    const call: typeof perform = (name, input) =>
      perform(name, input).catch((error: unknown) => {
        faults.push(error);
        throw error;
      });
    await runFlow(TRAINING_RUN, { dataset, run }, { call, pause: () => this.ingest(), atOnce: 1 });
  }

  /** Takes another stack's models, so that its jobs can be measured with no training of its own. */
  async borrowModels(other: LimitedStack): Promise<void> {
    const models = (stack: LimitedStack): string => join(stack.folder, "lake", this.dataset, "models");
    cpSync(models(other), models(this), { recursive: true });
    const registry = await other.directly(async ({ state }) =>
      Object.entries(state.catalog).filter(([name]) => /^(aliases|version#)/.test(name)),
    );
    await this.directly(async ({ state }) => Object.assign(state.catalog, Object.fromEntries(registry)));
  }
}
