import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { figure, note } from "../../cli/terminal/output.ts";
import { finishRun, readRun, requestTraining, settleRun, type Wish } from "../../core/pipeline/runs.ts";
import type { Services } from "../../core/registry/services.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { FUNCTIONS } from "../../lib/function-table.ts";
import { emptyState, folderStack, type StackState } from "../harness/folder-stack.ts";
import { runWithin, type Use } from "../harness/limited.ts";
import type { Handlers } from "./worker.ts";

export interface Cost extends Use {
  label: string;
  cpuSeconds: number;
}

const FARGATE = { diskMb: 20 * 1024, seconds: 6 * 3600 };

/** A stack in a folder. Each piece of work runs in a process of its own, held to the limits that it is deployed with. */
export class LimitedStack {
  readonly costs: Cost[] = [];
  readonly folder: string;
  readonly dataset: string;
  private readonly settings: Settings;
  private readonly mostMemoryMb: number;

  constructor(folder: string, dataset: string, settings: Settings, mostMemoryMb = Infinity) {
    [this.folder, this.dataset, this.settings, this.mostMemoryMb] = [folder, dataset, settings, mostMemoryMb];
    mkdirSync(folder, { recursive: true });
    this.save(emptyState());
  }

  private save(state: StackState): void {
    writeFileSync(join(this.folder, "state.json"), JSON.stringify({ settings: this.settings, state }));
  }

  /** For what is not measured: laying out history, and looking at results. */
  async directly<Result>(work: (services: Services & { state: StackState }) => Promise<Result>): Promise<Result> {
    const { state } = JSON.parse(readFileSync(join(this.folder, "state.json"), "utf8"));
    const result = await work(folderStack(this.folder, this.settings, state));
    this.save(state);
    return result;
  }

  private limitsOf(name: keyof Handlers): Use {
    if (name === "trainer") return { ...FARGATE, memoryMb: 1024 * this.settings.deployment.fitMemoryGb };
    const { memoryMb, diskGb = 0.5, timeoutSeconds } = FUNCTIONS[name];
    // A stream's worker stands for a hundred invocations or more.
    return {
      memoryMb,
      diskMb: 1024 * diskGb,
      seconds: name === "speed" || name === "trips" ? Infinity : timeoutSeconds,
    };
  }

  async run<Name extends keyof Handlers>(
    label: string,
    name: Name,
    input: Parameters<Handlers[Name]>[0],
  ): Promise<Awaited<ReturnType<Handlers[Name]>>> {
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

  /** The workflow's steps, one after another. */
  async workflow(predictors: string[], wish: Wish = false): Promise<void> {
    const { dataset } = this;
    const step = await this.directly(async (services) => {
      await requestTraining(services.stores, dataset, predictors);
      const own = { dataset, run: (await readRun(services.stores.catalog, dataset))!.run! };
      const record = services.state.catalog.run![dataset]!;
      Object.assign(record, { asked_at: 0, waiting: Object.fromEntries(predictors.map((name) => [name, wish])) });
      await settleRun(own, services);
      return own;
    });
    for (let left = true; left; ) {
      const { months } = await this.run("Panel", "panel", step);
      for (const month of months) await this.run("Panel", "panel", month);
      left = months.length > 0;
    }
    for (const predictor of predictors) {
      const { tasks, first } = await this.run(`Plan, ${predictor}`, "plan", { ...step, predictor });
      if (first) await this.run(`Baseline, ${predictor}`, "publish", { ...step, predictor, first });
      for (const { task } of tasks) await this.run(`Fit, ${predictor}`, "trainer", task);
      await this.run(`Gate, ${predictor}`, "gate", { ...step, predictor });
      await this.run(`Publish, ${predictor}`, "publish", { ...step, predictor });
    }
    await this.directly(({ stores }) => finishRun(step, stores));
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
