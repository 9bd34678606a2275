import { expect, test } from 'vitest';
import { ActorState, Hold } from '../../src/machine/layout';
import { HoldTable } from '../../src/machine/ledger/hold-table';
import { Memory } from '../../src/machine/memory/memory';
import { runProgram } from '../support/programs';
import { dice } from '../support/random-programs';

const probes = (list, options = {}) =>
  runProgram(`a: .dd 0\nb: .dd 0\n_start:\n${list.map((each) => `probe ${each}`).join('\n')}\nhalt`, {
    cpus: 1,
    ...options,
  });

test.each([
  [['acquire, a', 'release, a', 'acquire, a', 'acquire, b'], 'ok'],
  [['acquire, a', 'acquire, a'], 'exclusion'],
  [['acquire, -5', 'acquire, -5'], 'exclusion'],
  [['share, a', 'share, a', 'unshare, a', 'unshare, a', 'acquire, a'], 'ok'],
  [['share, a', 'share, a', 'unshare, a', 'acquire, a'], 'exclusion'],
  [['acquire, a', 'share, a'], 'exclusion'],
  [['acquire, a', 'handoff, a', 'acquire, a'], 'exclusion'],
  [['down, a', 'down, a', 'up, a'], 'ok'],
])('%j is %s', (list, verdict) => {
  expect(probes(list).verdict).toBe(verdict);
  expect(probes(list, { check: ['none'] }).verdict).toBe('ok');
});

test('exclusion names both holders and the lock', () => {
  expect(probes(['acquire, b'], { cpus: 2 }).message).toBe("CPU 0 and CPU 1 both hold 'b'");
  expect(probes(['spawn, 7, _start', 'switch, 7', 'acquire, a', 'switch, 8', 'acquire, a']).message).toBe(
    "process 7 (_start) and process 8 both hold 'a'",
  );
});

test('processes are followed from spawn to reap', () => {
  const list = [
    'spawn, 1, _start',
    'switch, 1',
    'spawn, 2, _start',
    'spawn, 3, _start',
    'want, a',
    'block, a, 2',
  ];
  const { machine } = probes([...list, 'switch, 3', 'exit', 'switch, 2', 'reap, 3']);
  const a = machine.image.data.start;
  expect(machine.ledger.actors().slice(1)).toMatchObject([
    { id: 1, state: ActorState.Blocked, blockedOn: a, blockedFor: 2, wants: [a], cpu: undefined },
    { id: 2, state: ActorState.Running, parent: 1, cpu: 0 },
  ]);
});

test('the table of holds agrees with a Map, however full, and empties to zeros', () => {
  const memory = new Memory(Hold.Slots * Hold.Size);
  const table = new HoldTable(memory, 0);
  const model = new Map();
  const d = dice(1);
  for (let i = 0; i < 60_000; i++) {
    const key = Math.imul(d.below(24_000), 0x12345679);
    expect(table.find(key) >= 0).toBe(model.has(key));
    if (model.delete(key)) table.remove(table.find(key));
    else if (table.add(key, i, 1)) model.set(key, i);
  }
  expect(new Map(table.entries().map(({ key, holder }) => [key, holder]))).toEqual(model);
  for (const key of model.keys()) table.remove(table.find(key));
  expect(memory.words.some(Boolean)).toBe(false);
});

test('a full ledger ends the run as incomplete, not as ok', () => {
  const source = '_start: probe acquire, ecx\ninc ecx\ncmp ecx, 20000\njb _start\nhalt';
  expect(runProgram(source, { cpus: 1 }).verdict).toBe('incomplete');
});
