import pMap from "p-map";
import type { Flow, Question, StepName } from "../pipeline/flow.ts";

type State = Record<string, unknown>;

/** What a flow leaves to its host. */
export interface Runner {
  call(step: StepName | "fit", input: State): Promise<unknown>;
  /** Lets whatever is being waited for go on. */
  pause(): Promise<void>;
  atOnce: number;
}

const fieldOf = (state: State, path: string): unknown =>
  path.split(".").reduce<unknown>((within, name) => (within as State)[name], state);

function answer(question: Question, state: State): boolean {
  const value = fieldOf(state, question.field);
  return "above" in question ? (value as number) > question.above : value === question.is;
}

/** Runs a flow as Step Functions would, and gives its last state. */
export async function runFlow(flows: Flow[], input: State, runner: Runner): Promise<State> {
  let state = input;
  async function runOne(flow: Flow): Promise<void> {
    if ("call" in flow) {
      const result = await runner.call(flow.call, Object.fromEntries(flow.fields.map((name) => [name, state[name]])));
      if (flow.into !== null) state = flow.into ? { ...state, [flow.into]: result } : (result as State);
    } else if ("fit" in flow) await runner.call("fit", state);
    else if ("wait" in flow) await runner.pause();
    else if ("when" in flow) await run(answer(flow.when, state) ? flow.run : []);
    else if ("repeat" in flow) {
      await run(flow.repeat);
      while (answer(flow.while, state)) await run([...(flow.between ?? []), ...flow.repeat]);
    } else if ("attempt" in flow) {
      await run(flow.attempt).catch((error: Error) => {
        state = { ...state, error: { Error: error.name, Cause: error.message } };
        return run(flow.rescue ?? []);
      });
    } else {
      // Every branch ends before an error is passed on, so that none writes behind the steps that follow.
      const options = { concurrency: runner.atOnce, stopOnError: false };
      await pMap(fieldOf(state, flow.each) as State[], (item) => runFlow(flow.run, item, runner), options).catch(
        ({ errors }: AggregateError) => Promise.reject(errors[0]),
      );
    }
  }
  async function run(some: Flow[]): Promise<void> {
    for (const flow of some) await runOne(flow);
  }
  await run(flows);
  return state;
}
