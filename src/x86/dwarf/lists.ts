// The addresses that an entry covers, and the lists that give a variable one location after another.

import type { CodeRange } from '../../isa/debug-info';
import { At, type Entry, type Value } from './entries';

/** `range` is in object addresses, and absent if the expression holds everywhere. */
export interface Ranged {
  readonly range?: CodeRange;
  readonly expression: Uint8Array;
}

const NOTHING = new Uint8Array(0);

/** Before version 5: pairs of addresses. */
function readPairs(entry: Entry, offset: number, located: boolean): Ranged[] {
  const cursor = entry.unit.sections(located ? '.debug_loc' : '.debug_ranges', offset);
  const list: Ranged[] = [];
  let base = entry.root.number(At.LowPc) ?? 0;
  for (let start = cursor.u32(), end = cursor.u32(); start || end; start = cursor.u32(), end = cursor.u32()) {
    if (start === 0xffffffff) base = end;
    else
      list.push({
        range: { start: base + start, end: base + end },
        expression: located ? cursor.take(cursor.u16()) : NOTHING,
      });
  }
  return list;
}

/** The kinds of item in version 5. Lists of ranges have no `default`, and number the rest without a gap. */
const RANGE_ITEMS = [
  'end',
  'indexed base',
  'indexes',
  'index and length',
  'offsets',
  'base',
  'addresses',
  'address and length',
];
const LOCATION_ITEMS = RANGE_ITEMS.toSpliced(5, 0, 'default');

function readItems(entry: Entry, { form, value }: Value, located: boolean): Ranged[] {
  const { sections } = entry.unit;
  const name = located ? '.debug_loclists' : '.debug_rnglists';
  const table = entry.base(located ? At.LocationsBase : At.RangesBase);
  const cursor = sections(
    name,
    form === 'index' ? table + sections(name, table + 4 * value).u32() : Number(value),
  );
  const indexed = (): number => entry.indexedAddress(cursor.uleb());
  const list: Ranged[] = [];
  const add = (range?: CodeRange): void => {
    list.push({ range, expression: located ? cursor.take(cursor.uleb()) : NOTHING });
  };
  const addFrom = (start: number): void => add({ start, end: start + cursor.uleb() });
  for (let base = entry.root.number(At.LowPc) ?? 0; ; ) {
    const item = (located ? LOCATION_ITEMS : RANGE_ITEMS)[cursor.u8()];
    if (item === 'end') return list;
    if (item === 'indexed base') base = indexed();
    else if (item === 'base') base = cursor.u32();
    else if (item === 'indexes') add({ start: indexed(), end: indexed() });
    else if (item === 'addresses') add({ start: cursor.u32(), end: cursor.u32() });
    else if (item === 'offsets') add({ start: base + cursor.uleb(), end: base + cursor.uleb() });
    else if (item === 'index and length') addFrom(indexed());
    else if (item === 'address and length') addFrom(cursor.u32());
    else if (item === 'default') add();
    else cursor.fail('has an item of no known kind');
  }
}

function readList(entry: Entry, value: Value, located: boolean): Ranged[] {
  return entry.unit.version === 5
    ? readItems(entry, value, located)
    : readPairs(entry, Number(value.value), located);
}

/** In object addresses. */
export function rangesOf(entry: Entry): CodeRange[] {
  const list = entry.values.get(At.Ranges);
  if (list) return readList(entry, list, false).flatMap(({ range }) => range ?? []);
  const [start, high] = [entry.number(At.LowPc), entry.number(At.HighPc)];
  if (start === undefined || high === undefined) return [];
  return [{ start, end: entry.values.get(At.HighPc)?.form.startsWith('address') ? high : start + high }];
}

export function expressionsOf(entry: Entry, at: At.Location | At.FrameBase): Ranged[] {
  const value = entry.values.get(at);
  if (!value) return [];
  return value.form === 'block' ? [{ expression: value.value }] : readList(entry, value, true);
}
