// Instructions a second, against QEMU's deterministic mode. Both run as commands, on the same text or the same
// object files, and the time of a run of one round is taken off each. Compiling hot code stays in, for both.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { best, execute, figure, geometricMean, installed, ROOT, row, scratchFolder, smplab } from './harness';
import { programOf, textOf, WORKLOADS, type Workload } from './workloads';

const QEMU = 'qemu-system-i386';
const TRIES = 2;

/** A multiboot kernel that writes the checksum in hex to the debug console, and makes QEMU exit. */
const MULTIBOOT = `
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
.globl malloc
malloc: mov     eax, [esp + 4]
        xadd    [unused], eax
        ret
.data
unused: .long   0x800000
.text
`;

/** For about a thousand million instructions each. */
const C_WORKLOADS: readonly Workload[] = [
  { name: 'hash', rounds: 3700 },
  { name: 'tree', rounds: 2000 },
  { name: 'text', rounds: 3000 },
  { name: 'wide', rounds: 11500 },
  { name: 'stack', rounds: 6500 },
  { name: 'paths', rounds: 4300 },
  { name: 'list', rounds: 5000 },
];

const CFLAGS =
  '-m32 -O2 -march=i686 -fno-pic -fno-stack-protector -fcf-protection=none -fno-reorder-functions -c'.split(
    ' ',
  );

const folder = scratchFolder();
const missing = [QEMU, 'as', 'ld'].filter((command) => !installed(command));

function tool(command: string, ...args: string[]): void {
  const { status, stderr } = execute(command, args, folder);
  assert.equal(status, 0, stderr);
}

/** What each side runs: files for `smplab run`, and text and objects to link with `MULTIBOOT`. */
interface Built {
  readonly ours: readonly string[];
  readonly text: string;
  readonly objects: readonly string[];
}

function fromAssembly(workload: Workload): Built {
  writeFileSync(join(folder, 'work.asm'), programOf(workload));
  return { ours: ['work.asm', '--cpus', '1'], text: textOf(workload), objects: [] };
}

function fromC({ name, rounds }: Workload): Built {
  const sources = [name, 'driver'].map((file) => join(ROOT, `test/bench/workloads/c/${file}.c`));
  tool('gcc', ...CFLAGS, `-DROUNDS=${rounds}`, ...sources);
  const objects = [`${name}.o`, 'driver.o'];
  return { ours: objects, text: '', objects };
}

function onSmplab({ ours }: Built) {
  const { value, seconds } = best(TRIES, () =>
    smplab(['run', ...ours, '--json', '--show', '[checksum]'], folder),
  );
  const { verdict, steps, values } = JSON.parse(value.stdout);
  assert.equal(verdict, 'ok');
  return { seconds, steps, checksum: values[0] >>> 0 };
}

function onQemu({ text, objects }: Built) {
  writeFileSync(join(folder, 'boot.s'), MULTIBOOT + text);
  tool('as', ...'--32 boot.s -o boot.o'.split(' '));
  // Data lies well away from code: QEMU is slow to write to a page that it has translated.
  tool('ld', ...'-m elf_i386 -n -Ttext 0x100000 -Tdata 0x200000 -o work boot.o'.split(' '), ...objects);
  const args = '-nic none -display none -kernel work -icount shift=0,sleep=off -no-reboot';
  const devices = '-debugcon stdio -device isa-debug-exit,iobase=0xf4';
  const { value, seconds } = best(TRIES, () => execute(QEMU, `${args} ${devices}`.split(' '), folder));
  return { seconds, checksum: Number.parseInt(value.stdout, 16) };
}

function compare(title: string, workloads: readonly Workload[], build: (workload: Workload) => Built): void {
  const onBoth = (workload: Workload) => {
    const built = build(workload);
    return [onSmplab(built), missing.length === 0 ? onQemu(built) : undefined] as const;
  };
  const speeds: number[] = [];
  const ratios: number[] = [];
  for (const workload of workloads) {
    const [[ours, theirs], [ourStart, theirStart]] = [workload, { ...workload, rounds: 1 }].map(onBoth);
    const millions = (ours.steps - ourStart.steps) / 1e6;
    const speed = millions / (ours.seconds - ourStart.seconds);
    let result = figure(speed);
    speeds.push(speed);
    if (theirs && theirStart) {
      assert.equal(ours.checksum, theirs.checksum, `the checksums of ${workload.name} differ`);
      const peer = millions / (theirs.seconds - theirStart.seconds);
      ratios.push(speed / peer);
      result += `; QEMU ${figure(peer)}; ${figure(speed / peer)}x`;
    }
    row({ measure: `${title}: \`${workload.name}\``, result });
  }

  const ratio = geometricMean(ratios);
  const against = missing.length === 0 ? `${figure(ratio)}x QEMU` : `peer missing: ${missing.join(', ')}`;
  row({
    measure: 'The same, geometric mean',
    result: `${figure(geometricMean(speeds))}; ${against}`,
  });
}

compare('Million instructions a second', WORKLOADS, fromAssembly);
if (installed('gcc')) compare('Million steps a second, C at `-O2`', C_WORKLOADS, fromC);
else row({ measure: 'Million steps a second, C at `-O2`', result: 'gcc is missing' });
