// Sessions of the debugger in this process, and the programs that several tests share.
import { vi } from 'vitest';
import { loadFile } from '../../src/cli/files/load';
import { Repl } from '../../src/debugger/repl/repl';
import { Session } from '../../src/debugger/session';
import { prepare } from '../../src/schedule/setup';
import { imageOf } from '../support/programs';

/** Takes source or an image, and the options of `prepare` and of `Session` and `Repl`. */
export function debug(program, options = {}) {
  const image = typeof program === 'string' ? imageOf(program, options) : program;
  return sessionOn(prepare(image, options), options);
}

/** A function that runs commands and returns what the last one printed. Any mistake in an earlier one throws. */
export function sessionOn(setup, options = {}) {
  const session = new Session(setup, options);
  const target = new Repl(session, options);
  const run = (...lines) =>
    lines.reduce((before, line) => {
      if (/^error: /m.test(before)) throw new Error(before);
      return target.execute(line);
    }, '');
  run.target = target;
  run.session = session;
  run.value = (text) => Number(/ = (-?\d+) \(0x/.exec(target.execute(`print ${text}`))[1]);
  run.state = () => [session.machine.steps, session.machine.digest()];
  return run;
}

export const COUNTER = `.cpus 2
total:  .dd 0
proc _start
        mov     ecx, 3
again:  inc     dword [total]
        dec     ecx
        jnz     again
        halt
endp
`;

export const LOCKED = `.cpus 2
busy:   .dd 0
total:  .dd 0
proc _start
        mov     ebp, 3
again:  call    take
        inc     dword [total]
        probe   release, busy
        mov     dword [busy], 0
        dec     ebp
        jnz     again
        halt
endp
proc take
        probe   want, busy
spin:   mov     eax, 1
        lock xchg eax, [busy]
        test    eax, eax
        jnz     spin
        probe   acquire, busy
        ret
endp
`;

/** One CPU writes a block, waits for the disk's interrupt, and prints. */
export const DEVICES = `.include "asm/machine.asm"
.cpus 1
block:  .space 512
taken:  .dd 0
proc _start
        mov     dword [VECTORS + 4 * VEC_DISK], offset handler
        mov     dword [VECTORS + 4 * VEC_TIMER], offset handler
        mov     dword [block], 'A'
        mov     dword [DISKS + DISK_BLOCK], 3
        mov     dword [DISKS + DISK_ADDRESS], offset block
        mov     dword [DISKS + DISK_COMMAND], DISK_WRITE
        sti
sleep:  wfi
woken:  print   "taken ", [taken], "\\n"
        mov     dword [block], 0
        mov     dword [DISKS + DISK_COMMAND], DISK_READ
        wfi
        halt
endp
proc handler
        inc     dword [taken]
        iret
endp
`;

const compiled = new Map();

/** `bank.c`, compiled once for each compiler and level. */
export function bank(compiler = 'gcc', level = '0') {
  const key = `${compiler} ${level}`;
  vi.stubEnv('CC', compiler);
  if (!compiled.has(key)) compiled.set(key, loadFile('test/debugger/bank.c', { O: level }).image);
  vi.unstubAllEnvs();
  return compiled.get(key);
}
