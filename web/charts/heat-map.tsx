import type { VNode } from "preact";
import { Scroller } from "../parts/table.tsx";
import { amount, range, short } from "../text/numbers.ts";
import { ShadeLegend, shadesFor } from "./shades.tsx";

export interface HeatRow {
  id: string;
  name: string;
  cells: { predicted_trips: number; lower: number; upper: number }[];
}

interface Props {
  label: string;
  unit: string;
  /** `clock` is HH:MM. `above` is written over the first column and wherever it changes. */
  columns: { clock: string; above?: string }[];
  rows: HeatRow[];
  /** The cells that set the colours, where `rows` are only one page of them. */
  scaleTo?: HeatRow["cells"];
  skew: number;
  chosen?: string;
  onChoose?(id: string): void;
}

/** A real table with its numbers written in, so that it needs neither colour nor a pointer. */
export function HeatMap({ label, unit, columns, rows, scaleTo, skew, chosen, onChoose }: Props): VNode {
  const shades = shadesFor(
    (scaleTo ?? rows.flatMap(({ cells }) => cells)).map((cell) => cell.predicted_trips),
    skew,
  );
  const hourly = columns.every(({ clock }) => clock.endsWith(":00"));
  const brief = (trips: number): string => (trips < 999.5 ? amount(trips) : short(Number(trips.toPrecision(2))));
  return (
    <figure>
      <Scroller label={label}>
        <table class="heat" aria-label={label}>
          <thead>
            <tr>
              <td />
              {columns.map(({ clock, above }, at) => (
                <th key={at} scope="col">
                  {above !== columns[at - 1]?.above && <b>{above} </b>}
                  {hourly ? clock.slice(0, 2) : clock}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(({ id, name, cells }) => (
              <tr key={id} class={id === chosen ? "chosen" : undefined} onClick={onChoose && (() => onChoose(id))}>
                <th scope="row">
                  {onChoose ? (
                    <button type="button" class="link" aria-pressed={id === chosen} title={name}>
                      {name}
                    </button>
                  ) : (
                    name
                  )}
                </th>
                {cells.map(({ predicted_trips, lower, upper }, at) => (
                  <td
                    key={at}
                    class={shades.classOf(predicted_trips)}
                    title={`${name}, ${columns[at]?.clock}\n${amount(predicted_trips)} (${range(amount, lower, upper)})`}
                  >
                    {brief(predicted_trips)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <ShadeLegend shades={shades} show={short} unit={unit} />
    </figure>
  );
}
