import { ask } from "../../../core/local/ask.ts";
import { Host, type Invocation } from "../../../core/local/host.ts";
import { warmFitter } from "../../harness/fitter.ts";

/** A host that does one thing at a time. Any step's fault fails the test, even one that the workflow would record and outlive. */
export function pipelineIn(folder: string, settings, from?: Host) {
  const faults: unknown[] = [];
  const around = (invocation: Invocation) =>
    (invocation.name === "gate" ? pipeline.gate(invocation) : invocation.run()).catch((error) => {
      faults.push(error);
      throw error;
    });
  const options = { settings, fitter: warmFitter, atOnce: 1, around };
  const host = from ? from.copyTo(folder, options) : new Host(folder, options);
  const pipeline = {
    host,
    services: host.services,
    /** A test replaces it to inject a fault. */
    gate: ({ run }: Invocation) => run(),
    ask: (address: string, body?: unknown) => ask(host, address, body),
    async settle() {
      await host.settle();
      if (faults.length > 0) throw faults[0];
    },
  };
  return pipeline;
}
