import { median, millisecondsOf, percentile } from "../harness/timing.ts";
import { type ServerPlan, type Serving, startServing } from "./serving.ts";

/** A server that is sent the same bodies, round and round. */
export interface Side {
  /** The last reply to each body. */
  replies: string[];
  ask(count: number): Promise<void>;
  /** In milliseconds, of the requests after the first `warmUp`. */
  latency(warmUp: number): { p50: number; p99: number };
}

export function sideOf(post: Serving["post"], bodies: string[]): Side {
  const [times, replies]: [number[], string[]] = [[], []];
  return {
    replies,
    async ask(count) {
      for (let sent = 0; sent < count; sent++) {
        const at = times.length % bodies.length;
        times.push(
          await millisecondsOf(async () => {
            replies[at] = await post(bodies[at]!);
          }),
        );
      }
    },
    latency: (warmUp) => ({ p50: median(times.slice(warmUp)), p99: percentile(times.slice(warmUp), 0.99) }),
  };
}

/** Starts a server several times, and leaves the last one running. Its `startMs` is the median of them all. */
export async function startRepeatedly(plan: ServerPlan, first: string, starts: number): Promise<Serving> {
  const times: number[] = [];
  while (times.length < starts - 1) {
    await using early = await startServing(plan, first);
    times.push(early.startMs);
  }
  const server = await startServing(plan, first);
  return { ...server, startMs: median([...times, server.startMs]) };
}
