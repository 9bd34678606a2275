// Bugs to plant in the kernel, one at a time, each with a program that is correct on the true kernel.
import { expect } from 'vitest';
import { prepare } from '../../src/schedule/setup';
import { imageOfFile } from '../support/programs';

const SMALL = { NPROC: 8, KERNEL_STACK: 1024, USER_STACK: 256 };

export const PROGRAMS = {
  semaphores: { path: 'kernel-tests/stress/semaphores.asm', defines: { WORKERS: 3, ROUNDS: 1, SEATS: 2 } },
  signals: { path: 'kernel-tests/stress/signals.asm' },
  sleepers: { path: 'kernel-tests/stress/sleepers.asm', defines: { WORKERS: 2, ROUNDS: 2 } },
  family: { path: 'kernel-tests/stress/family.asm', defines: { CHILDREN: 2, GRANDCHILDREN: 1 } },
  blocks: { path: 'test/explorer/programs/blocks.asm' },
  crossing: { path: 'test/explorer/programs/blocks.asm', defines: { WORKERS: 2, BLOCKS: 4 } },
  scarce: { path: 'test/explorer/programs/blocks.asm', defines: { WORKERS: 2, NBUF: 1 } },
  alone: { path: 'test/explorer/programs/blocks.asm', defines: { WORKERS: 1 }, cpus: 1 },
  handler: { path: 'test/explorer/programs/handler.asm', cpus: 1 },
  dijkstra: {
    path: 'kernel-tests/stress/semaphores.asm',
    defines: { WORKERS: 2, ROUNDS: 1, LOCK: 'LOCK_DIJKSTRA' },
    model: 'tso',
  },
};

/** An edit is a file of the kernel, the statements to find there, and what to put instead; `|` parts lines. */
export const PLANTS = [
  {
    name: 'the idle loop unmasks interrupts before it waits for one',
    program: 'alone',
    edits: [['idle.asm', 'doze: wfi', 'doze: sti | wfi']],
  },
  {
    name: "a miss holds its own hash queue while it takes the victim's",
    program: 'crossing',
    edits: [
      [
        'cache.asm',
        'call sem_v | test ebp, ebp | jz none_free | mov eax, ebp | call evict',
        `test ebp, ebp | jnz found | call sem_v | jmp none_free | found: mov eax, [ebp + buf.device] | mov edx, [ebp + buf.block] | call queue_for
         cmp eax, ebx | jne other | call sem_v | mov eax, ebp | call evict | jmp evicted
         other: mov eax, ebp | call evict | push eax | mov eax, ebx | call sem_v | pop eax | evicted:`,
      ],
    ],
  },
  {
    name: 'eviction lets go of the buffer while it is written',
    program: 'blocks',
    edits: [
      [
        'cache.asm',
        'call write_out',
        `call brelse_pinned | mov eax, ebx | call write_out | lea eax, [ebx + buf.turn] | call sem_p | mov eax, ebx | call claim_pinned`,
      ],
      [
        'cache.asm',
        'proc wake_waiting',
        'proc brelse_pinned | lock inc dword [eax + buf.pins] | jmp brelse | endp | proc wake_waiting',
      ],
    ],
  },
  {
    name: "the disk's handler acknowledges after it has started the next request",
    program: 'blocks',
    edits: [
      ['drivers/disk.asm', 'mov dword [esi + DISK_ACK], 1', ''],
      ['drivers/disk.asm', 'report: mov eax, ebx', 'report: mov dword [esi + DISK_ACK], 1 | mov eax, ebx'],
    ],
  },
  {
    name: 'a release clears the lock word before the owner',
    program: 'semaphores',
    edits: [
      [
        'spinlock.asm',
        'mov dword [eax + spin.owner], 0 | probe release, eax | free_lockword',
        'probe release, eax | free_lockword | mov dword [eax + spin.owner], 0',
      ],
    ],
  },
  {
    name: 'exit and wait take their two locks in opposite orders',
    program: 'family',
    edits: [
      [
        'exit.asm',
        'take [run_lock] | drop [table_lock] | mov dword',
        'drop [table_lock] | take [run_lock] | take [table_lock] | drop [table_lock] | mov dword',
      ],
    ],
  },
  {
    name: "P lets go before the switch (Bach's fig. 12.8)",
    program: 'semaphores',
    edits: [
      [
        'scheduler.asm',
        'call spin_unlock | call switch_away',
        'call spin_unlock | drop [run_lock] | take [run_lock] | call switch_away',
      ],
    ],
  },
  {
    name: "a signal fails a P that V has already won (Bach's fig. 12.8)",
    program: 'signals',
    edits: [
      [
        'waitq.asm',
        'woken: xor eax, eax',
        'woken: cmp dword [ebx + process.signals], 0 | je quiet | pop ebx | jmp interrupted | quiet: xor eax, eax',
      ],
    ],
  },
  {
    name: 'an interrupted P does not give its count back',
    program: 'signals',
    edits: [['semaphore.asm', 'inc dword [ebx + sem.value] | mov r8d, edx', 'mov r8d, edx']],
  },
  {
    name: 'a spin lock is taken before interrupts are masked (Tarkov)',
    program: 'handler',
    edits: [
      [
        'spinlock.asm',
        'nest ONE_LOCK | probe want, eax',
        'probe want, eax | early: cpuid ecx | try_lockword | jnz early | nest ONE_LOCK | jmp taken',
      ],
    ],
  },
  {
    name: 'V wakes only when the new value is at least 0 (Bovet and Cesati)',
    program: 'signals',
    edits: [['semaphore.asm', 'jg done', 'jnz done']],
  },
  {
    name: 'sleep drops the lock before it joins the sleepers',
    program: 'sleepers',
    edits: [
      [
        'sleep.asm',
        'call sleep_prepare | drop [ebx]',
        'push eax | drop [ebx] | pop eax | call sleep_prepare',
      ],
    ],
  },
  {
    name: "getblk keeps a buffer that has changed its block (Bach's fig. 12.14)",
    program: 'blocks',
    edits: [
      ['cache.asm', 'cmp dword [ebx + buf.pins], 0 | jne next', ''],
      ['cache.asm', 'sete dil', ''],
    ],
  },
  {
    name: 'a miss does not look again after it has reopened the queue',
    program: 'blocks',
    edits: [['cache.asm', 'jnz overtaken', '']],
  },
  {
    name: "brelse does V outside the free list's lock",
    program: 'scarce',
    edits: [
      [
        'cache.asm',
        'lea eax, [ebx + buf.turn] | call sem_v | call wake_waiting | drop [free_lock]',
        'call wake_waiting | drop [free_lock] | lea eax, [ebx + buf.turn] | call sem_v',
      ],
    ],
  },
  {
    name: 'exit does V before it becomes a zombie',
    program: 'family',
    edits: [
      [
        'exit.asm',
        'mov dword [ebx + process.life], ZOMBIE | mov eax, [ebx + process.parent] | add eax, process.zombies | call sem_v',
        'mov eax, [ebx + process.parent] | add eax, process.zombies | call sem_v | drop [table_lock] | take [table_lock] | mov dword [ebx + process.life], ZOMBIE',
      ],
    ],
  },
  {
    name: "wait frees a child that is still on its stack (Bach's fig. 12.15)",
    program: 'family',
    edits: [
      [
        'exit.asm',
        'take [run_lock] | drop [table_lock] | mov dword',
        'drop [table_lock] | take [run_lock] | mov dword',
      ],
    ],
  },
  {
    name: 'a gate is left without a second look at its queue',
    program: 'blocks',
    edits: [['drivers/gate.asm', 'cmp [eax], eax | je done', 'jmp done']],
  },
  {
    name: "Dijkstra's lock has no fence, under TSO",
    program: 'dijkstra',
    edits: [['lockword.asm', 'mfence', '']],
  },
  {
    name: 'CP takes no lock',
    program: 'semaphores',
    edits: [
      ['semaphore.asm', 'take [r8d + sem.guard]', ''],
      ['semaphore.asm', 'drop [r8d + sem.guard] | probe try', 'probe try'],
      ['semaphore.asm', 'refused: | drop [r8d + sem.guard]', 'refused:'],
    ],
  },
  {
    name: 'a sleeper drops its guard before it has the run lock',
    program: 'semaphores',
    edits: [
      [
        'scheduler.asm',
        'mov r9d, ecx | take [run_lock]',
        'mov r9d, ecx | call spin_unlock | take [run_lock]',
      ],
      ['scheduler.asm', 'mov eax, [esp] | call spin_unlock | call switch_away', 'call switch_away'],
      [
        'scheduler.asm',
        'lea eax, [run_lock] | jmp spin_unlock',
        'push eax | drop [run_lock] | pop eax | jmp spin_lock',
      ],
    ],
  },
  {
    name: 'a signal is posted without the run lock',
    program: 'signals',
    edits: [
      [
        'signal.asm',
        'take [run_lock] | lock bts dword [r8d + process.signals], r9d | cmp dword [r8d + process.state], INTERRUPTIBLE | jne done',
        'lock bts dword [r8d + process.signals], r9d | cmp dword [r8d + process.state], INTERRUPTIBLE | je asleep | ret | asleep: take [run_lock]',
      ],
    ],
  },
];

const lines = (text) => text.replaceAll(' | ', '\n');

function planted(text, find, instead) {
  const bare = text
    .replace(/^((?:[^;"\n]|"[^"\n]*")*);.*$/gm, '$1')
    .replace(/[ \t]+/g, ' ')
    .replace(/ ?\n[ \n]*/g, '\n');
  expect(bare.split(lines(find)), `places that say: ${find}`).toHaveLength(2);
  return bare.replace(lines(find), lines(instead));
}

/** `program` is a name in `PROGRAMS`, or a path. */
export function kernelSetup(program, edits = [], options = {}) {
  const { path, defines, ...machine } = PROGRAMS[program] ?? { path: program };
  const edit = (name, text) =>
    edits
      .filter(([file]) => name === `kernel/${file}`)
      .reduce((now, [, find, instead]) => planted(now, find, instead), text);
  return prepare(
    imageOfFile(path, { defines: { ...SMALL, ...defines }, edit }),
    { ram: 1 << 20, ...machine, ...options },
    true,
  );
}
