// What the host finds on the disk after the machine has stopped, which no guest program can check.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, runProgram, smplab } from '../support/programs';
import { expectedUpdates, kernelImage, memoryDisk, passes, schedules } from './support';

const program = (body, defines = {}, rest = '') =>
  kernelImage(`proc main\n${body}\nxor eax, eax\nret\nendp\n${rest}`, defines);

test('shutdown writes blocks that are delayed, on their way, or held for good', () => {
  const image = program(
    `put bdwrite, 1, 11
    put bdwrite, 2, 22
    mov eax, hog
    call spawn
    on sem_p, holding
    get bread, 2
    put bawrite, 3, 33`,
    {},
    `semaphore holding, 0
    proc hog
      get bread, 1
      on sem_v, holding
    forever: pause
      jmp forever
    endp`,
  );
  for (const schedule of schedules(8)) {
    const disk = memoryDisk(4);
    passes(image, { ...schedule, disks: [disk] });
    expect([1, 2, 3].map((block) => disk.words[block * 128])).toEqual([11, 22, 33]);
  }
});

test('shutdown keeps every write that a child got to delay, however late', () => {
  const image = program(
    `mov eax, scribe
    mov edx, 3
    call spawn_many
    mov eax, 4
    call sleep_ticks`,
    { TIME_SLICE: 200 },
    `written: .dd 0, 0, 0
    proc scribe
      mov ebx, eax
    next: inc esi
      get getblk, ebx
      mov [eax + buf.data], esi
      call bdwrite
      mov [written + ebx*4], esi
      jmp next
    endp`,
  );
  const show = ['[written]', '[written + 4]', '[written + 8]'];
  for (const schedule of schedules(6)) {
    const disk = memoryDisk(3);
    const { values } = passes(image, { ...schedule, disks: [disk], show });
    values.forEach((count, block) => {
      expect(count).toBeGreaterThan(0);
      expect(disk.words[block * 128]).toBeGreaterThanOrEqual(count);
    });
  }
});

test('a completed write outlives a panic', () => {
  const disk = memoryDisk(2);
  expect(runProgram(program('put bwrite, 1, 11\npanic "now"'), { disks: [disk] }).verdict).toBe('assertion');
  expect(disk.words[128]).toBe(11);
});

test('the host finds every update in the disk file', () => {
  const sizes = { WORKERS: 24, ROUNDS: 6, BLOCKS: 12 };
  const file = join(folderWith({ 'disk.img': new Uint8Array(sizes.BLOCKS * 512) }), 'disk.img');
  const defines = Object.entries({ ...sizes, NBUF: 4, NPROC: 32 }).flatMap(([name, value]) => [
    '-D',
    `${name}=${value}`,
  ]);
  const { status, stderr } = smplab([
    'run',
    'kernel-tests/stress/cache.asm',
    '--cpus',
    '8',
    '--disk',
    file,
    ...defines,
  ]);
  expect(status, stderr).toBe(0);
  expect(readFileSync(file).equals(new Uint8Array(expectedUpdates(sizes).buffer))).toBe(true);
});
