import type { VNode } from "preact";
import { hoursIn } from "../../charts/axes.ts";
import { SeriesChart } from "../../charts/series-chart.tsx";
import { ONCE, useAnswer } from "../../data/answer.ts";
import { useRangeName } from "../../data/holdings.ts";
import type { Zone } from "../../data/zones.ts";
import { Card } from "../../parts/layout.tsx";
import { Answered, Notice } from "../../parts/states.tsx";
import { cents, counted, dollars, range } from "../../text/numbers.ts";
import { dayAndClock, localMs } from "../../text/times.ts";

interface Props {
  dataset: string;
  from: Zone;
  to: Zone;
  /** Local, as YYYY-MM-DDTHH:MM. */
  time: string;
  miles: number | undefined;
}

export function Quote({ dataset, from, to, time, miles }: Props): VNode {
  const rangeName = useRangeName();
  const answer = useAnswer(
    async (api) => {
      const hours = Array.from({ length: 24 }, (_, hour) => `${time.slice(0, 11)}${String(hour).padStart(2, "0")}:00`);
      const times = [time, ...hours];
      const trips = times.map((at) => ({
        pickup_place: from.id,
        dropoff_place: to.id,
        tpep_pickup_datetime: at,
        trip_distance: miles,
      }));
      const { predictions } = await api.quote(trips, { dataset });
      return predictions.map((price, at) => ({ ...price, at: localMs(times[at]!) }));
    },
    [from.id, to.id, time, miles],
    ONCE,
  );
  return (
    <Card title={`${from.name} to ${to.name}`}>
      <Answered answer={answer}>
        {([asked, ...day]) => {
          const { prediction, lower, upper, route_trips, features, notice, at } = asked!;
          return (
            <>
              <p class="quote" role="status">
                <strong>{cents(prediction)}</strong>{" "}
                <span>
                  <b>{range(cents, lower, upper)}</b>{" "}
                  <span class="muted">
                    {rangeName}, {dayAndClock(at)}
                  </span>
                </span>
              </p>
              <p class="muted">
                The metered fare, without tolls, surcharges or tip.{" "}
                {route_trips > 0
                  ? `The model knows ${counted(route_trips, "trip")} on this route`
                  : "The model has seen no trip on this route"}
                , and used {features === "live" ? "the latest" : "average"} traffic.
              </p>
              {notice && <Notice>{notice}</Notice>}
              <SeriesChart
                label="The same trip at each hour of that day"
                x={hoursIn()}
                show={cents}
                showTick={dollars}
                band={rangeName}
                now={at}
                height={190}
                series={[
                  {
                    name: "Fare by hour of pickup",
                    role: "model",
                    points: day.map((price) => ({
                      x: price.at,
                      y: price.prediction,
                      lower: price.lower,
                      upper: price.upper,
                    })),
                  },
                ]}
              />
            </>
          );
        }}
      </Answered>
    </Card>
  );
}
