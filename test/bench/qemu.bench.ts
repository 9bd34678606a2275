// Instructions a second, against QEMU's deterministic mode. Both run as commands, on the same text, and the time
// of a run of one round is taken off each. Compiling hot code stays in, for both.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { best, execute, figure, geometricMean, installed, row, scratchFolder, smplab } from './harness';
import { programOf, textOf, WORKLOADS, type Workload } from './workloads';

const QEMU = 'qemu-system-i386';
const TRIES = 2;

/** A multiboot kernel that writes the checksum in hex to the debug console, and makes QEMU exit. */
const multiboot = (workload: Workload): string => `
.intel_syntax noprefix
.text
        .long   0x1badb002, 0, -0x1badb002
.globl _start
_start: mov     esp, 0x400000
        call    work
        mov     ebx, eax
        mov     ecx, 8
digit:  rol     ebx, 4
        mov     eax, ebx
        and     eax, 15
        mov     al, [digits + eax]
        out     0xe9, al
        loop    digit
        out     0xf4, al
digits: .ascii  "0123456789abcdef"
${textOf(workload)}`;

const folder = scratchFolder();
const missing = [QEMU, 'as', 'ld'].filter((command) => !installed(command));

function onSmplab(workload: Workload) {
  writeFileSync(join(folder, 'work.asm'), programOf(workload));
  const args = ['run', 'work.asm', '--cpus', '1', '--json', '--show', '[checksum]'];
  const { value, seconds } = best(TRIES, () => smplab(args, folder));
  const { verdict, steps, values } = JSON.parse(value.stdout);
  assert.equal(verdict, 'ok');
  return { seconds, steps, checksum: values[0] >>> 0 };
}

function onQemu(workload: Workload) {
  writeFileSync(join(folder, 'work.s'), multiboot(workload));
  // Data lies well away from code: QEMU is slow to write to a page that it has translated.
  for (const line of [
    'as --32 work.s -o work.o',
    'ld -m elf_i386 -n -Ttext 0x100000 -Tdata 0x200000 work.o -o work',
  ]) {
    const [command, ...args] = line.split(' ');
    const { status, stderr } = execute(command, args, folder);
    assert.equal(status, 0, stderr);
  }
  const args = '-nic none -display none -kernel work -icount shift=0,sleep=off -no-reboot';
  const devices = '-debugcon stdio -device isa-debug-exit,iobase=0xf4';
  const { value, seconds } = best(TRIES, () => execute(QEMU, `${args} ${devices}`.split(' '), folder));
  return { seconds, checksum: Number.parseInt(value.stdout, 16) };
}

const speeds: number[] = [];
const ratios: number[] = [];
for (const workload of WORKLOADS) {
  const once = { ...workload, rounds: 1 };
  const [ours, ourStart] = [onSmplab(workload), onSmplab(once)];
  const millions = (ours.steps - ourStart.steps) / 1e6;
  const speed = millions / (ours.seconds - ourStart.seconds);
  let result = figure(speed);
  speeds.push(speed);
  if (missing.length === 0) {
    const [theirs, theirStart] = [onQemu(workload), onQemu(once)];
    assert.equal(ours.checksum, theirs.checksum, `the checksums of ${workload.name} differ`);
    const peer = millions / (theirs.seconds - theirStart.seconds);
    ratios.push(speed / peer);
    result += `; QEMU ${figure(peer)}; ${figure(speed / peer)}x`;
  }
  row({ measure: `Million instructions a second: \`${workload.name}\``, result });
}

const ratio = geometricMean(ratios);
const against = missing.length === 0 ? `${figure(ratio)}x QEMU` : `peer missing: ${missing.join(', ')}`;
row({
  measure: 'The same, geometric mean',
  result: `${figure(geometricMean(speeds))}; ${against}`,
  goal: '2x',
  met: missing.length === 0 ? ratio >= 2 : undefined,
});
