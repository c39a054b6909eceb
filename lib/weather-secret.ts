import { RemovalPolicy, SecretValue } from "aws-cdk-lib";
import { type CfnSecret, Secret } from "aws-cdk-lib/aws-secretsmanager";
import type { Construct } from "constructs";
import type { Addresses } from "./access.ts";
import type { Plan } from "./plan.ts";

/** The query of `weather.url` may hold a paid key. Only the function that fetches the weather may read it. */
export function addWeatherSecret(scope: Construct, { settings }: Plan): Addresses {
  const query = Object.fromEntries(new URL(settings.weather.url).searchParams);
  if (!settings.weather.at || Object.keys(query).length === 0) return {};
  const secret = new Secret(scope, "WeatherQuery", {
    description: "The query that goes with each request for the weather, as a JSON object",
    secretStringValue: SecretValue.unsafePlainText(JSON.stringify(query)),
    removalPolicy: RemovalPolicy.DESTROY,
  });
  const arn = (secret.node.defaultChild as CfnSecret).attrId;
  return { weatherSecret: { arn, address: arn } };
}
