import { describe, expect, it } from 'vitest';
import { imageOf, imageOfFile } from '../support/programs';
import { lockstep } from './lockstep';
import { edgeProgram } from './programs';
import {
  agreeOnHeap,
  agreeOnProbes,
  agreeOnTame,
  agreeOnWild,
  agreeUnderTso,
  agreeWhenSwift,
  agreeWhileDebugged,
} from './properties';

const seeds = (count) => Array.from({ length: count }, (_, i) => i + 1);
const meanShare = (results) => results.reduce((sum, { share }) => sum + share, 0) / results.length;

describe('plain steps, the interpreter and the translator reach the same state at the same step', () => {
  it('on random programs with loops, calls, probes, interrupts and user mode', () => {
    expect(meanShare(seeds(40).map(agreeOnTame))).toBeGreaterThan(0.5);
  });

  it('on arbitrary instructions, which often fault', () => {
    expect(meanShare(seeds(20).map(agreeOnWild))).toBeGreaterThan(0.2);
  });

  it('on probes whose keys collide in the ledger', () => {
    expect(meanShare(seeds(25).map(agreeOnProbes))).toBeGreaterThan(0.2);
  });

  it('on small blocks of the heap', () => {
    expect(meanShare(seeds(6).map(agreeOnHeap))).toBeGreaterThan(0.2);
  });

  it('on awkward operands', () => {
    const forms = (names, ...operands) =>
      names.split(' ').flatMap((name) => operands.map((each) => `${name} ${each}`));
    for (const instruction of [
      ...forms('add adc sub sbb cmp and xadd cmpxchg', 'eax, ecx', 'al, cl'),
      ...forms('inc dec neg', 'eax', 'al'),
      ...forms('shl shr sar rol ror', 'eax, cl', 'eax, 1'),
      ...forms('imul bts', 'eax, ecx'),
      ...forms('imul mul', 'ecx'),
      ...forms('add sbb', 'ax, cx', 'ah, cl'),
      ...forms('shl shr sar rol ror', 'ax, cl', 'al, cl'),
      ...forms('shld shrd', 'eax, edx, cl'),
      ...forms('bsf bsr tzcnt lzcnt popcnt', 'eax, ecx'),
    ]) {
      const { machine, share } = lockstep(imageOf(edgeProgram(instruction)), { cpus: 1, quantum: 1000 });
      expect([instruction, machine.ending.kind, share > 0.8]).toEqual([instruction, 'halted', true]);
    }
  });

  it('with breakpoints, watchpoints and observers, which hear the same', () => {
    const results = seeds(12).map(agreeWhileDebugged);
    // A program that ends early never gets its observer.
    const observed = results.filter(({ heard }) => heard.length > 0);
    for (const { heard } of observed) expect(heard.slice(1)).toEqual([heard[0], heard[0]]);
    expect(observed.flatMap(({ heard }) => heard[0]).length).toBeGreaterThan(100);
    expect(meanShare(results)).toBeGreaterThan(0.2);
  });

  it('with a swift observer, which hears of every access and probe', () => {
    const results = seeds(6).map(agreeWhenSwift);
    for (const { heard } of results) expect(heard[2]).toEqual(heard[0]);
    expect(meanShare(results)).toBeGreaterThan(0.2);
  });

  it('under TSO, with store buffers of any depth', () => {
    expect(meanShare(seeds(12).map(agreeUnderTso))).toBeGreaterThan(0.3);
  });

  it('on the kernel under TSO', () => {
    const options = { cpus: 3, model: 'tso', quantum: 100, ram: 4 << 20, steps: 5_000_000 };
    const { machine, share } = lockstep(imageOfFile('examples/demo.asm'), {
      ...options,
      policy: { regionCost: 2000 },
    });
    expect(machine.ending).toMatchObject({ kind: 'poweroff', status: 0 });
    expect(share).toBeGreaterThan(0.4);
  });

  it.each(['LOCK_XCHG', 'LOCK_RDCLR', 'LOCK_CAS', 'LOCK_DIJKSTRA'])('on the kernel, with %s', (LOCK) => {
    const { machine, share } = lockstep(imageOfFile('examples/demo.asm', { defines: { LOCK } }), {
      seed: LOCK.length,
      cpus: 3,
      quantum: 100,
      ram: 4 << 20,
      steps: 5_000_000,
      policy: { regionCost: 2000 },
    });
    expect(machine.ending).toMatchObject({ kind: 'poweroff', status: 0 });
    expect(share).toBeGreaterThan(0.4);
  });
});
