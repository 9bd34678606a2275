// Running programs on the kernel.
import { expect } from 'vitest';
import { imageOf, imageOfFile, runProgram } from '../support/programs';

export const LOCKS = ['LOCK_XCHG', 'LOCK_RDCLR', 'LOCK_CAS', 'LOCK_DIJKSTRA'];

/** A small process table makes a small image, which boots sooner. */
const SMALL = { NPROC: 16, KERNEL_STACK: 1024, USER_STACK: 512 };

/** One of programs/. */
export function stress(name, defines = {}, edit = undefined) {
  return imageOfFile(`kernel-tests/stress/${name}.asm`, { defines: { ...SMALL, ...defines }, edit });
}

/** Source that may use the kernel and programs/harness.asm. */
export function kernelImage(source, defines = {}) {
  return imageOf(`.include "test/kernel/programs/harness.asm"\n${source}`, {
    defines: { ...SMALL, ...defines },
  });
}

/** Runs an image, and fails with the report unless it ends well. */
export function passes(image, options = {}) {
  const result = runProgram(image, { ram: 2 << 20, maxSteps: 50_000_000, ...options });
  if (result.verdict !== 'ok') {
    const { cpus, seed, quantum, model } = options;
    expect.fail(`${JSON.stringify({ cpus, seed, quantum, model })}\n${result.output}\n${result.report}`);
  }
  return result;
}

/** Schedules that differ in seed, CPUs, slice and memory model. */
export function schedules(count, cpuCounts = [1, 2, 3, 4]) {
  return Array.from({ length: count }, (_, i) => {
    const round = Math.floor(i / cpuCounts.length);
    return {
      seed: i + 1,
      cpus: cpuCounts[i % cpuCounts.length],
      quantum: [4, 25, 150][round % 3],
      model: round % 2 === 0 ? ('sc' as const) : ('tso' as const),
    };
  });
}

/** A disk in memory, which sees the writes that a file would. */
export function memoryDisk(blocks) {
  const bytes = new Uint8Array(blocks * 512);
  return {
    blocks,
    words: new Int32Array(bytes.buffer),
    read: (block) => bytes.slice(block * 512, (block + 1) * 512),
    write: (block, data) => bytes.set(data, block * 512),
  };
}

/** What programs/cache.asm must leave on a zeroed disk. */
export function expectedUpdates({ WORKERS, ROUNDS, BLOCKS }) {
  const words = new Int32Array(BLOCKS * 128);
  for (let worker = 0; worker < WORKERS; worker++) {
    for (let round = 0, x = worker; round < ROUNDS; round++) {
      x = (Math.imul(x, 1664525) + 1013904223) | 0;
      const start = ((x >>> 16) % BLOCKS) * 128;
      words[start]++;
      words[start + 1 + worker]++;
    }
  }
  return words;
}
