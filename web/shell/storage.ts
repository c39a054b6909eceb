type Shelf = "sessionStorage" | "localStorage";

// A browser that blocks site data throws at any use of storage. The page then works, and forgets on a reload.

export function recall(shelf: Shelf, name: string): string | undefined {
  try {
    return window[shelf].getItem(`streetcast.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function store(shelf: Shelf, name: string, value: string | undefined): void {
  try {
    if (value === undefined) window[shelf].removeItem(`streetcast.${name}`);
    else window[shelf].setItem(`streetcast.${name}`, value);
  } catch {}
}
