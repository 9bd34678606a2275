// What makes a program's states many: how many values each dword of its memory and each register takes among them.

import { Page } from '../../machine/layout';
import type { StateStore } from './states';

/** Of more states than this, so many are looked at, evenly spread. */
const MOST_STATES = 200_000;

export interface Variety {
  /** The index of a dword in the machine's array. */
  readonly index: number;
  readonly values: number;
}

/** The dwords that take more than one value, those with the most first. Values that are `wiped` do not count. */
export function varietyOf(store: StateStore, wiped: (value: number) => boolean): Variety[] {
  const found: Variety[] = [];
  for (const [page, contents] of store.contentsAmong(Math.ceil(store.size / MOST_STATES))) {
    for (let offset = 0; offset < Page.Words && contents.size > 1; offset++) {
      const values = new Set<number>();
      for (const id of contents) values.add(store.pool.word(id, offset));
      const { length } = [...values].filter((value) => !wiped(value));
      if (length > 1) found.push({ index: (page << Page.WordShift) + offset, values: length });
    }
  }
  return found.sort((a, b) => b.values - a.values || a.index - b.index);
}
