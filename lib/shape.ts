import type { Settings } from "../core/settings/settings.ts";

/** The settings that shape the stacks or their code. All others are data, which a running stack takes up. */
export function shapeOf({ streaming, deployment, modules, weather }: Settings): object {
  const { bufferSeconds: _, ...streams } = streaming;
  return { streaming: streams, deployment, modules, weather };
}
