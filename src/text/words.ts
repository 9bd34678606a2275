// Numbers and lists as messages write them.

export function hex(value: number): string {
  return `0x${hexDigits(value)}`;
}

/** Of the value as an unsigned dword, padded with zeros to `least` digits. */
export function hexDigits(value: number, least = 1): string {
  return (value >>> 0).toString(16).padStart(least, '0');
}

/** With commas. `toLocaleString` would cost more to start than a short run takes. */
export function grouped(n: number): string {
  return String(Math.round(n)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `3 steps`, `1 step`, `1,200 steps`. */
export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(n)} ${n === 1 ? noun : plural}`;
}

/** `1-3, 5`. */
export function ranges(numbers: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const n of numbers.toSorted((a, b) => a - b)) {
    const last = runs.at(-1);
    if (last?.[1] === n - 1) last[1] = n;
    else runs.push([n, n]);
  }
  return runs.map(([a, b]) => (a === b ? a : `${a}-${b}`)).join(', ');
}

/** `a`, `a and b`, `a, b and c`, `a, b, c and 4 more`. */
export function listed(items: readonly string[], most = 4): string {
  const all = items.length > most ? [...items.slice(0, most - 1), `${items.length - most + 1} more`] : items;
  return all.length < 2 ? all.join('') : `${all.slice(0, -1).join(', ')} and ${all.at(-1)}`;
}
