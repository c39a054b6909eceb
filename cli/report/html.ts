import type { Cell } from "../terminal/output.ts";

export const text = (value: Cell): string =>
  String(value ?? "-").replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

export const chart = (caption: string, svg: string): string =>
  `<figure><figcaption>${text(caption)}</figcaption>${svg}</figure>`;

export function htmlTable([head = [], ...rows]: Cell[][]): string {
  const line = (cells: Cell[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${text(cell)}</${tag}>`).join("")}</tr>`;
  return `<table>${line(head, "th")}${rows.map((row) => line(row, "td")).join("")}</table>`;
}

const STYLE = `:root{color-scheme:light dark}body{font:15px/1.5 system-ui,sans-serif;max-width:944px;margin:2rem auto;padding:0 1rem}
h2{margin-top:2.5rem;border-top:1px solid #8884;padding-top:1rem}figure{margin:1rem 0}figcaption{font-weight:600}svg{max-width:100%;height:auto}
.pair{display:flex;flex-wrap:wrap;gap:0 24px}table{border-collapse:collapse;display:block;overflow-x:auto;font-variant-numeric:tabular-nums}
th,td{padding:.25rem .75rem;text-align:right;border-bottom:1px solid #8884;white-space:nowrap}th:first-child,td:first-child{text-align:left}`;

/** One page with no script and no link, so that it opens anywhere and can be mailed. */
export const page = (title: string, body: string): string =>
  `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>${text(title)}</title><style>${STYLE}</style><h1>${text(title)}</h1>
${body}</html>\n`;
