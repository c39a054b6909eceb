/** "fare_not_positive" as "Fare not positive". */
export const inWords = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");

export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** For a list to choose from. */
export const optionsByName = (named: { id: string; name: string }[]): [string, string][] =>
  named.toSorted((a, b) => byName(a.name, b.name)).map(({ id, name }) => [id, name]);
