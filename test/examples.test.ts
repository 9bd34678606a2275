// The `;?` lines of the gallery. A failure must also come about in the way that its example says, and where a line
// cannot state that, REASONS does.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mismatchOf } from '../src/cli/testing/check';
import { CLAIMS, EXAMPLES, perform } from './support/gallery';
import { ROOT } from './support/programs';
import { testStated } from './support/stated';

const bothLoadZero = {
  state: '[counter] == 1',
  steps: [/CPU (\d): mov eax, \[counter\]; reads 0.*CPU (?!\1)\d: mov eax, \[counter\]; reads 0/s],
};
const takesTheLockAgain = (name) => ({ cycle: [new RegExp(`probe acquire, ${name}`)] });
/** Both read the other's flag as 0, and memory has yet to see one of the two raised. */
const unseenFlag = '[wants] + [wants + 4] < 2';
const standsBack = /cmp \[favoured\], eax/;

/**
 * `says` matches the verdict, `state` holds at the end of the failing run, `steps` come in this order in it,
 * `never` is not among them, `cycle` are all in the part that repeats, and `output` is what the program prints.
 */
// biome-ignore format: a table reads best with one row a line
const REASONS = {
  'explore test-then-set.asm': { steps: [/cmp.*reads 0/, /cmp.*reads 0/, /mov dword \[busy\], 1/], never: /\[busy\], 0;.*(writes|<-)/ },
  'explore dekker.asm --model tso': { state: unseenFlag, never: standsBack },
  'explore dekker.asm --model tso -D FIX=FIRST': { state: unseenFlag, steps: [/mfence/, standsBack] },
  'explore dekker.asm --model tso -D FIX=SECOND': { state: unseenFlag, never: standsBack },
  'explore test-and-set.asm': { state: '[flag] == 1', steps: [/\[neighbour\], 7/, /lock xchg/] },
  'explore test-and-set.asm -D FIX --check starvation': takesTheLockAgain('flag'),
  'explore read-and-clear.asm': { steps: [/rdclr.*reads 1/, /rdclr.*reads 0/, /rdclr.*reads 0/], never: /release/ },
  'explore read-and-clear.asm -D FIX --check starvation': takesTheLockAgain('token'),
  'explore dijkstra.asm -D BUG=SCAN': { state: '[lock_a] == CLAIMING && [lock_a + 4] == CLAIMING', never: /CPU 1: cmp .*CLAIMING/ },
  'explore dijkstra.asm -D BUG=WRAP': { steps: [/CPU 0: mov ecx, \[edi\]; reads 1/], cycle: [/CPU 0: mov ecx, MISTAKE == WRAP/] },
  'explore dijkstra.asm -D BUG=GLOBAL --cpus 3 --check starvation': { cycle: [/CPU 2: mov \[edi\], ecx.*lastid\]? <- 0/, /CPU [01]: probe acquire/] },
  'explore early-unlock.asm': { steps: [/insque ebx, \[sleepers/, /Vprim/, /remque eax, \[sleepers\]/, /remque ebx/] },
  'explore signal-race.asm': { steps: [/CPU 1: cmp .*signalled\], 0; reads 1/, /CPU 1: inc dword \[value\]/, /CPU 1: Vprim/] },
  'explore signal-race.asm --check none': { steps: [/CPU 1: insque/, /CPU 1: inc dword \[value\]/] },
  'explore lost-wakeup.asm -D BUG=LOST': { state: '[ready] == 1 && [value] == -1', steps: [/CPU 1: cmp dword \[value\], 0; reads 0/, /CPU 0: lock dec/] },
  'explore lost-wakeup.asm -D BUG=ENDLESS --check starvation': { cycle: [/CPU 0: lock dec/, /CPU 1: lock inc/] },
  'explore lost-wakeup.asm -D BUG=SURPLUS --cpus 3': { state: '[value] == 1', steps: [/CPU (\d): lock inc.*CPU (?!\1)\d: lock inc/s] },
  'explore lock-order.asm': { state: '[SA] == 0 && [SB] == 0' },
  'explore handler-spin.asm': { state: '[device] == 0' },
  'explore mask-first.asm': { state: '[mutex] == 1 && [value] == 0' },
  'explore getblk.asm': { says: /getblk\((\d)\) returned block (?!\1)/, steps: [/CP buffer; reads 0/, /mov \[block\], esi/, /CP queue/] },
  'explore getblk.asm -D FIX=CONTINUE --check starvation': { cycle: [/CPU 0: CP buffer; reads 0/, /CPU 1: CP buffer; reads 0/, /CPU 0: CP queue; reads 0/, /CPU 1: CP queue; reads 0/] },
  'explore getblk-miss.asm -D BUG=NO_RECHECK': { state: '[free_list] == 0' },
  'explore getblk-miss.asm -D BUG=LATE_V -D BUFFERS=1': { state: '[free_list] == 1 && [buffers] == 1 && [waiting] == 1' },
  'explore wait-exit.asm -D BUG=ORDER': { state: '[child_state] == ZOMBIE && [zombies] == 0' },
  'explore wait-exit.asm -D BUG=CHILDLESS': { state: '[child_state] == UNUSED && [zombies] == 0' },
  'explore wait-exit.asm -D BUG=STACK': { state: '[child_state] == ZOMBIE && [child_on_cpu] == 1' },
  'explore idle-stack.asm': { steps: [/CPU 1: push 42/, /CPU 0: .*(interrupt|tick)/, /CPU 1: pop/] },
  'explore up.asm': { state: '[value] == -1 && [processes + 8] + [processes + 20] + [processes + 32] == 2' },
  'explore preemption.asm': { state: '[counter] == 1', steps: [/mov eax, \[counter\]; reads 0/, /insque/, /mov eax, \[counter\]; reads 0/] },
  'explore preemption.asm -D FIX=NEVER_PREEMPT --cpus 2': bothLoadZero,
  'explore preemption.asm -D FIX=COUNT --cpus 2': bothLoadZero,
  'explore preemption.asm -D FIX=MASK --cpus 2': bothLoadZero,
  'explore allocator.asm -D MODEL': { steps: [/WAIT/, /SIGNAL/, /cmp dword \[busy\], 0; reads 0/] },
  'explore readers-writers.asm -D MODEL': { steps: [/WAIT/, /SIGNAL/] },
  'explore readers-writers.asm -D MODEL -D FIX=WHILE': { state: '[readers] == 0 && [writing] == 0 && [may_read] != may_read && [may_write] != may_write' },
  'run readers-writers.asm -D FIX=WHILE': { state: '[readers] == 0 && [writing] == 0' },
  'explore spin-locks.asm -D KIND=NONE': { state: '[counter] < 4' },
  'explore spin-locks.asm -D KIND=TTAS -D ROUNDS=0 --check starvation': takesTheLockAgain('eax'),
  'explore barrier.asm': { state: '[arrived] == 1 && [finished] + [finished + 4] == 3' },
  'run bounded-buffer.asm': { state: '[mutex] < 0' },
  'run message-server.asm': { says: /the square of (\d+) is not \1/ },
  'run petri-net.asm': { state: '[has_crane] == 1 && [has_truck] == 1' },
  'run memory-pool.asm': { state: '[pool] == 0' },

  'run pipeline.asm -D FIX --check races,order': { output: /^2\n3\n5\n7\n11\n13\n17\n19\n23\n29\n$/ },
  'run job-list.asm --check races,order': { output: /^job 1\njob 91\njob 92\njob 2\njob 3\njob 4\njob 5\njob 6\n$/ },
  'run message-server.asm -D FIX --check races,order': { output: /^(?=(.*?squared){7})(?!(.*?squared){8})(.*?has gone){3}/s },
  'run switches.asm': { rows: ([[sem, lock], [slowSem, slowLock]]) => sem > 2 * lock && slowLock > 1.5 * slowSem },
  'run spin-or-sleep.asm': { rows: (rows) => rows[0][0] * 2 < rows[0][1] && rows.at(-1)[0] > 2 * rows.at(-1)[1] },
};

test.each(CLAIMS)('smplab $command => $verdict', ({ command, verdict, line }) => {
  const result = perform(command);
  expect(mismatchOf(line, result), result.text).toBeUndefined();
  if (verdict !== 'ok' && line.texts.length === 0) expect(Object.keys(REASONS)).toContain(command);

  const { says, state, steps = [], never, cycle = [], output, rows } = REASONS[command] ?? {};
  if (says) expect(result.text).toMatch(says);
  if (state) expect(result.value(state), state).toBe(1);
  if (steps.length > 0 || never) {
    let rest = result.steps.join('\n');
    if (never) expect(rest).not.toMatch(never);
    for (const step of steps) {
      expect(rest).toMatch(step);
      const match = step.exec(rest);
      rest = rest.slice(match.index + match[0].length);
    }
  }
  for (const step of cycle) expect(result.cycle.join('\n')).toMatch(step);
  if (output) expect(result.output).toMatch(output);
  if (rows) {
    const table = [...result.output.matchAll(/(\d+) +(\d+)$/gm)].map((row) => row.slice(1).map(Number));
    expect(rows(table), result.output).toBe(true);
  }
});

test('every reason belongs to a stated command', () => {
  expect(CLAIMS.map(({ command }) => command)).toEqual(expect.arrayContaining(Object.keys(REASONS)));
});

test('every example of the gallery has its header, and its row in the manual', () => {
  const manual = readFileSync(join(ROOT, 'docs/synchronization.md'), 'utf8');
  for (const { file, source } of EXAMPLES.filter(({ file }) => !['demo.asm', 'shell.asm'].includes(file))) {
    expect(source, file).toMatch(/^; \S.*\.\n;\n(;.*\n)+; Source: /);
    const stated = CLAIMS.filter(({ command }) => command.split(' ')[1] === file);
    expect(stated.length, file).toBeGreaterThan(0);
    expect(manual).toContain(`(../examples/${file})`);
  }
});

describe('the tutorial', () => testStated('examples/tutorial'));
