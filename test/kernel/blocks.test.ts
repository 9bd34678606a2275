// The cache's contract, and what reaches the disk. stress.test.ts has the races.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, runProgram, smplab } from '../support/programs';
import { expectedUpdates, kernelImage, memoryDisk, passes, schedules } from './support';

const MACROS = `
  .macro get routine, number, unit=0
    mov eax, unit
    mov edx, number
    call routine
  .endm
  .macro put routine, number, content
    get getblk, number
    mov dword [eax + buf.data], content
    call routine
  .endm`;

const program = (body, defines = {}, rest = '') =>
  kernelImage(`${MACROS}\nproc main\n${body}\nxor eax, eax\nret\nendp\n${rest}`, defines);

test('the least recently used buffer goes, and a written one is valid without a read', () => {
  const visits = [1, 2, 1, 3, 1, 2].map((block) => `get bread, ${block}\ncall brelse`).join('\n');
  const image = program(
    `${visits}
    put bdwrite, 9, 99
    get bread, 9
    assert [eax + buf.data] == 99
    call brelse
    get bread, 9, 1
    assert [eax + buf.data] == 0, "another disk's block"`,
    { NBUF: 2 },
  );
  const show = ['[kernel.counters + counter.disk_reads]', '[kernel.counters + counter.cache_hits]'];
  expect(passes(image, { show }).values).toEqual([5, 3]);
});

test('an error reaches the caller, and leaves the buffer neither locked nor valid', () => {
  const image = program(
    `.irp bad, 5, 8, -1
      get bread, bad
      assert eax == -1
      put bwrite, bad, 7
      assert eax == -1
      get getblk, bad
      assert [eax + buf.valid] == 0
      call brelse
      .irp later, bdwrite, bawrite
        put later, bad, 7
        call bsync
        assert eax == -1
        call bsync
        assert eax == 0
      .endr
      put bdwrite, bad, 7
      put bwrite, 1, 11
      assert eax == 0, "the victim's failure is not this writer's"
      call bsync
      assert eax == -1
      put bdwrite, bad, 7
      put bwrite, bad, 8
      call bsync
      assert eax == -1, "the delayed write was lost with the later one"
    .endr
    .irp unit, 3, DEV_TERMINAL, DEV_SPARE, MAX_DEVICES, -1
      get bread, 0, unit
      assert eax == -1
    .endr`,
    { NBUF: 1 },
  );
  for (const schedule of schedules(4)) {
    const disk = memoryDisk(8);
    passes(image, { ...schedule, disks: [disk], diskErrors: [{ disk: 0, block: 5 }] });
    expect([disk.words[128], disk.words[5 * 128]]).toEqual([11, 0]);
  }
});

test('a delayed write that fails at shutdown fails the run', () => {
  const { verdict, output } = runProgram(program('put bdwrite, 5000, 1'));
  expect([verdict, output]).toEqual(['failed', expect.stringContaining('a delayed write failed')]);
});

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

test('a buffer may be handed to another process, and one that was never read is not taken for its block', () => {
  const image = program(
    `put bwrite, 1, 11
    get getblk, 2
    call brelse
    get getblk, 1
    mov dword [eax + buf.data], 666
    mov edx, eax
    mov eax, brelse
    call spawn
    get bread, 1
    assert [eax + buf.data] == 11`,
    { NBUF: 1 },
  );
  for (const schedule of schedules(4)) passes(image, { ...schedule, check: ['races', 'order'] });
});

test('a completed write outlives a panic', () => {
  const disk = memoryDisk(2);
  expect(runProgram(program('put bwrite, 1, 11\npanic "now"'), { disks: [disk] }).verdict).toBe('assertion');
  expect(disk.words[128]).toBe(11);
});

test('the host finds every update in the disk file', () => {
  const sizes = { WORKERS: 24, ROUNDS: 6, BLOCKS: 12 };
  const file = join(folderWith({ 'disk.img': new Uint8Array(sizes.BLOCKS * 512) }), 'disk.img');
  const defines = Object.entries({ ...sizes, NBUF: 4 }).flatMap(([name, value]) => [
    '-D',
    `${name}=${value}`,
  ]);
  const { status, stderr } = smplab([
    'run',
    'test/kernel/programs/cache.asm',
    '--cpus',
    '8',
    '--disk',
    file,
    ...defines,
  ]);
  expect(status, stderr).toBe(0);
  expect(readFileSync(file).equals(new Uint8Array(expectedUpdates(sizes).buffer))).toBe(true);
});
