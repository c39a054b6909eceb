import type { MiddyfiedHandler } from "@middy/core";
import type { APIGatewayProxyEvent, APIGatewayProxyResult } from "aws-lambda";
import { createRouter } from "../../core/api/router.ts";
import type { Route } from "../../core/serving/route.ts";
import type { Settings } from "../../core/settings/settings.ts";
import { requestOf, resultOf } from "./gateway.ts";
import { loggedHandler } from "./handlers.ts";
import { logger, services } from "./services.ts";

export function httpHandler(
  routesOf: (settings: Settings) => Route[],
): MiddyfiedHandler<APIGatewayProxyEvent, APIGatewayProxyResult> {
  let router: { settings: Settings; answer: ReturnType<typeof createRouter> } | undefined;
  return loggedHandler(
    (event) => event.requestContext?.requestId,
    async (event) => {
      const { settings } = services;
      if (router?.settings !== settings) router = { settings, answer: createRouter(routesOf(settings), services) };
      const request = requestOf(event);
      const reply = await router.answer(request);
      const result = resultOf(reply, request);
      logger.appendKeys({ method: request.method, path: event.path, status: result.statusCode, caller: reply.caller });
      return result;
    },
    { isFrequent: true },
  );
}
