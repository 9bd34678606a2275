import { describe, expect, test } from 'vitest';
import { explored } from '../support/gallery';
import { COUNTING, FOR_TWO, KINDS, lockImage, UNFAIR } from '../support/locks';
import { imageOf, runProgram } from '../support/programs';

const withLocks = (source) => imageOf(`.include "asm/locks/all.asm"\n${source}`);

describe.each(KINDS)('%s', (kind) => {
  test('guards a counter on every schedule of two CPUs under TSO, and on a run of many', () => {
    const image = lockImage(kind, 2);
    expect(explored(image, { model: 'tso' }).verdict).toBe('ok');
    const cpus = FOR_TWO.includes(kind) ? 2 : 9;
    expect(runProgram(image, { cpus, model: 'tso', check: ['races'] }).verdict).toBe('ok');
  });

  test.skipIf(COUNTING.includes(kind))('is safe for any number of rounds, and as fair as it says', () => {
    const result = explored(lockImage(kind, 0), { model: 'tso', check: ['starvation'] });
    expect([result.verdict, result.complete]).toEqual([UNFAIR.includes(kind) ? 'starvation' : 'ok', true]);
  });
});

test.each([
  ['DEKKER', 0],
  ['PETERSON', 0],
  ['DIJKSTRA', 1],
  ['BAKERY', 0],
  ['BAKERY', 1],
])('%s needs its fence number %i under TSO', (kind, which) => {
  let seen = 0;
  const edit = (name, text) =>
    name.endsWith(`/${kind.toLowerCase()}.asm`)
      ? text.replace(/mfence/g, (fence) => (seen++ === which ? 'nop' : fence))
      : undefined;
  expect(explored(lockImage(kind, 1, edit), { model: 'tso' }).verdict).toBe('exclusion');
});

test('every lock has independent copies, and keeps every register but ecx and edx', () => {
  const kept = ['ebx', 'esi', 'edi', 'ebp', ...Array.from({ length: 8 }, (_, i) => `r${8 + i}d`)];
  const kinds = KINDS.map((kind) => kind.toLowerCase());
  const uses = kinds.map(
    (kind) => `${kind}_lock ${kind}s, 2
      mov eax, offset ${kind}s\n call ${kind}_acquire
      add eax, ${kind}_lock.size\n call ${kind}_acquire\n call ${kind}_release
      sub eax, ${kind}_lock.size\n call ${kind}_release
      assert eax == offset ${kind}s`,
  );
  const image = withLocks(`proc _start
    ${kept.map((register, i) => `mov ${register}, ${100 + i}`).join('\n')}
    ${uses.join('\n')}
    ${kept.map((register, i) => `assert ${register} == ${100 + i}`).join('\n')}
    ret\nendp`);
  expect(runProgram(image, { check: ['races'] }).verdict).toBe('ok');
});

test.each(['ticket', 'bakery', 'mcs', 'vax'])('%s serves in order of arrival', (kind) => {
  const image = withLocks(`${kind}_lock guard
    .sync
    turn: .dd 3
    proc _start
          mov ebx, eax
    early: cmp [turn], ebx
          jne early
          mov dword [VECTORS + 4 * VEC_TIMER], offset let_next_come
          mov dword [CPU_TIMER], 500
          sti
          mov eax, offset guard
          call ${kind}_acquire
    hold: cmp dword [turn], -1
          jne hold
          print ebx
          call ${kind}_release
          ret
    endp
    proc let_next_come
          dec dword [turn]
          iret
    endp`);
  for (const seed of [1, 2, 3]) expect(runProgram(image, { cpus: 4, seed }).output).toBe('3210');
});

test("a ticket lock's counters may wrap round", () => {
  const edit = (name, text) =>
    name.endsWith('/ticket.asm') ? text.replaceAll('.dd 0', '.dd -2') : undefined;
  expect(explored(lockImage('TICKET', 2, edit)).verdict).toBe('ok');
});

test.each([
  [
    'peterson',
    'call peterson_acquire\n call peterson_release',
    3,
    'this lock is for CPUs 0 and 1, not CPU 2',
  ],
  ['cas', 'call cas_acquire\n call cas_acquire', 1, 'this CPU already holds the lock'],
  ['cas', 'call cas_release', 1, 'this CPU does not hold the lock'],
  ['vax', 'call vax_release', 1, 'this CPU does not hold the lock'],
])('%s notices misuse', (kind, calls, cpus, message) => {
  const image = withLocks(`${kind}_lock guard\nproc _start\n mov eax, offset guard\n ${calls}\n ret\nendp`);
  expect(runProgram(image, { cpus }).message).toContain(message);
});

test('a barrier for some of the CPUs orders their data, and has one last arrival a round', () => {
  const image = withLocks(`barrier gate, 2
    data: .dd 0
    .sync
    lasts: .dd 0
    .expect [data] == 2 && [lasts] == 2
    proc _start
          mov ebx, eax
          cmp ebx, 2
          je done
          mov eax, offset gate
    .irp writer, 0, 1
          cmp ebx, writer
          jne skip\\writer
          inc dword [data]
    skip\\writer:
          call barrier_wait
          lock add [lasts], edx
    .endr
    done: ret
    endp`);
  expect(explored(image, { cpus: 3, model: 'tso', check: ['races'] }).verdict).toBe('ok');
});

test('the locks, the model semaphore and all of the kernel can be included together', () => {
  const image = withLocks(`.include "asm/models/semaphore.asm"\n.include "kernel/sync/all.asm"
    mcs_lock guard
    proc main
          call preempt_disable
          mov eax, offset guard
          call mcs_acquire
          call mcs_release
          call preempt_enable
          xor eax, eax
          ret
    endp`);
  expect(runProgram(image).verdict).toBe('ok');
});
