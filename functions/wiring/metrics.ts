import { Metrics, MetricUnit } from "@aws-lambda-powertools/metrics";

/** Writes CloudWatch metrics as a log line, in the embedded metric format. */
export function emitMetrics(values: Record<string, number | null>, dimensions: Record<string, string> = {}): void {
  const metrics = new Metrics({ namespace: "Streetcast" });
  // Powertools would add a `service` dimension, which the alarms do not name.
  metrics.clearDefaultDimensions();
  metrics.addDimensions({ stage: process.env.STREETCAST_STAGE ?? "local", ...dimensions });
  for (const [name, value] of Object.entries(values))
    if (value !== null) metrics.addMetric(name, MetricUnit.NoUnit, value);
  metrics.publishStoredMetrics();
}
