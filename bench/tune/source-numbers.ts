export interface SourceNumber {
  /** The key or the name before it. */
  label: string;
  start: number;
  end: number;
  value: number;
}

/** The numbers of a top-level declaration, which in formatted source ends before the next line that begins a word. */
export function numbersOf(source: string, name: string): SourceNumber[] {
  const code = source.replace(/\/\*[\s\S]*?\*\/|\/\/.*|"[^"\n]*"/g, (text) => " ".repeat(text.length));
  const declared = [...code.matchAll(/^(?:export )?(?:const|function) (\w+)[\s\S]*?(?=^\w|(?![\s\S]))/gm)];
  const found = declared.find((match) => match[1] === name);
  return [...(found?.[0] ?? "").matchAll(/(?<![\w.])\d[\d_]*(\.\d+)?(e-?\d+)?/g)].flatMap(({ 0: text, index }) => {
    const start = found!.index + index;
    const label = [...found![0].slice(0, index).matchAll(/(\w+)\s*[:=]/g)].at(-1)?.[1] ?? name;
    const value = Number(text.replaceAll("_", ""));
    return value === 0 ? [] : { label, start, end: start + text.length, value };
  });
}

/** Whole numbers stay whole. A share is moved in its odds, so that a discount of 0.997 stays under 1. */
export function movedBy(value: number, factor: number): number {
  if (Number.isInteger(value)) return Math.max(1, (factor > 1 ? Math.ceil : Math.floor)(value * factor));
  if (value > 1) return Number((value * factor).toPrecision(3));
  const odds = (factor * value) / (1 - value);
  return Number((odds / (1 + odds)).toPrecision(4));
}
