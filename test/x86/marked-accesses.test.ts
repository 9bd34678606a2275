// An access counts as synchronization if its line makes it atomic or volatile, and its neighbours do not.
import { expect, test } from 'vitest';
import { isSyncAccess } from '../../src/analysis/c/places';
import { symbolTable } from '../../src/language/symbols';
import { machineOf } from '../support/programs';
import { COMPILERS, imageFrom, objectOf } from './support';

const TEXT = `
#define PEEK(x) \\
  (*(volatile __typeof__(x) *)&(x))
struct node { int locked; struct node *next; } second, first = {0, &second};
int a, b, c, d, e, f, g[2], *pointer = &e;
int main(void) {
  __atomic_store_n(&a, b, __ATOMIC_RELEASE);
  c = *(volatile int *)&d; // not PEEK(c)
  __sync_lock_release(pointer);
  __atomic_store_n(&first.next->locked, 1, __ATOMIC_RELAXED);
  if (PEEK(g[1])) return 1;
  f++;
  return 0;
}`;

test.each(COMPILERS)('under %s', (compiler) => {
  const image = imageFrom([objectOf('a.c', TEXT, { compiler, flags: ['-O0'] })]);
  const symbols = symbolTable(image);
  const machine = machineOf(image, { cpus: 1 });
  const touched = { true: new Set(), false: new Set() };
  machine.observe({
    access(cpu, _, address, size) {
      if (symbols.dataAt(address)?.cType)
        touched[isSyncAccess(machine, cpu, address, size)].add(symbols.describe(address));
    },
  });
  machine.apply({ kind: 'run', cpu: 0, steps: 1000 });
  expect([...touched.true].sort()).toEqual(['a', 'd', 'e', 'g[1]', 'second.locked']);
  expect([...touched.false].sort()).toEqual(['b', 'c', 'f', 'first.next', 'pointer']);
});
