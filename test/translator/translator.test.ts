import { afterEach, describe, expect, it, vi } from 'vitest';
import { prepare } from '../../src/schedule/setup';
import { translator, translatorWith } from '../../src/translator/translator';
import { imageOf, runProgram } from '../support/programs';
import { EAGER, lockstep, translated } from './lockstep';

/** Runs `body` with ebp counting down to 1, and then `after`. */
const looping = (body, { rounds = 200, data = '', after = '' } = {}) =>
  imageOf(
    `.include "asm/machine.asm"\n${data}\n_start: mov ebp, ${rounds}\nagain: ${body}\ndec ebp\njnz again\n${after}\nhalt`,
  );

const summing = (rounds) => looping('add [total], ebp', { rounds, data: 'total: .dd 0' });
const alone = (image, options = {}) => lockstep(image, { cpus: 1, quantum: 500, ...options });

function runOut(machine) {
  while (!machine.ending) machine.run(0, 10_000);
  return machine;
}

/** Counts the modules compiled from now on. `refuse(bytes)` may throw. */
function watchCompiler(refuse = (_bytes) => {}) {
  const sizes = [];
  class Module extends WebAssembly.Module {
    constructor(bytes) {
      refuse(bytes);
      super(bytes);
      sizes.push(bytes.length);
    }
  }
  vi.stubGlobal('WebAssembly', Object.create(WebAssembly, { Module: { value: Module } }));
  return sizes;
}

afterEach(() => vi.unstubAllGlobals());

describe('by default', () => {
  it('a short run compiles nothing, and a long one runs compiled', () => {
    const compiled = watchCompiler();
    expect(runProgram(summing(10_000), { cpus: 1 }).verdict).toBe('ok');
    expect(compiled).toEqual([]);
    const { machine, engine } = translated(prepare(summing(2_000_000), { cpus: 1 }), translator);
    const { steps } = runOut(machine);
    expect(engine.compiledSteps / steps).toBeGreaterThan(0.95);
  });

  it('machines of one program and layout share what was compiled', () => {
    const compiled = watchCompiler();
    const image = summing(200_000);
    const run = (options) => runProgram(image, { cpus: 1, show: ['[total]'], ...options }).values;
    const total = ((200_000 * 200_001) / 2) | 0;
    expect([run({}), run({ seed: 2 })]).toEqual([[total], [total]]);
    expect(compiled).toHaveLength(1);
    expect(run({ ram: 1 << 20 })).toEqual([total]);
    expect(compiled).toHaveLength(2);
    run({ ram: 2 << 20, engine: 'interpreter' });
    expect(compiled).toHaveLength(2);
  });
});

describe('the run is the same where the host', () => {
  const fails = (error) => () => {
    throw error;
  };
  const without = (name, error) => () => {
    const Refusing = new Proxy(WebAssembly[name], { construct: fails(error) });
    vi.stubGlobal('WebAssembly', Object.create(WebAssembly, { [name]: { value: Refusing } }));
  };
  it.each([
    ['has no WebAssembly', () => vi.stubGlobal('WebAssembly', undefined)],
    ['cannot reserve a memory', without('Memory', new RangeError('out of address space'))],
    ['forbids compiling', without('Module', new WebAssembly.CompileError('refused by policy'))],
    [
      'limits compiling',
      () => watchCompiler((bytes) => bytes.length > 100 && fails(new RangeError('too large'))()),
    ],
    ['limits instantiating', without('Instance', new RangeError('too large'))],
  ])('%s', (_, restrict) => {
    const { digest } = runProgram(summing(100_000), { cpus: 1, engine: 'interpreter' });
    restrict();
    const { machine, engine } = translated(prepare(summing(100_000), { cpus: 1 }));
    expect(runOut(machine).digest()).toBe(digest);
    expect(engine.compiledSteps ?? 0).toBe(0);
  });

  it('has no shared memory', () => {
    vi.stubGlobal('SharedArrayBuffer', undefined);
    const { machine, share } = alone(summing(2000));
    expect(machine.words.buffer).toBeInstanceOf(ArrayBuffer);
    expect(share).toBeGreaterThan(0.9);
  });
});

describe('in the middle of hot code', () => {
  // ecx is 0 until the last round, and then 1.
  const last = 'xor ecx, ecx\ncmp ebp, 1\nsete cl\n';
  it.each([
    ['an unaligned load', `${last}mov eax, [x + ecx]`, 'fault'],
    ['a write to code', `${last}imul ecx, ecx, again - x\nmov [x + ecx], eax`, 'fault'],
    ['a read just past RAM', `${last}mov eax, [(1 << 20) - 4 + ecx*4]`, 'fault'],
    ['a pop just past RAM', `${last}lea esp, [(1 << 20) - 4 + ecx*4]\npop eax`, 'fault'],
    ['a write just past RAM', `${last}lea esp, [(1 << 20) - 4 + ecx*4]\nmov [esp], eax`, 'fault'],
    ['an unaligned stack', `${last}sub esp, ecx\npush eax\npop eax`, 'fault'],
    ['a frame too large for the stack', `${last}shl ecx, 17\nsub esp, ecx`, 'fault'],
    [
      'a push on a full stack',
      `${last}neg ecx\nlea esp, [(15 << 16) + STACK_GUARD + 4 + ecx*4]\npush eax`,
      'fault',
    ],
    ['a division by zero', `${last}dec ecx\nxor edx, edx\ndiv ecx`, 'fault'],
    [
      'the one signed quotient that overflows',
      `${last}imul ecx, ecx, -2\ninc ecx\nmov eax, 1 << 31\ncdq\nidiv ecx`,
      'fault',
    ],
    [
      'a return to no instruction',
      `${last}lea eax, [back + ecx*4]\npush eax\nret\nback: mov eax, 1`,
      'fault',
    ],
    ...['ebp != 1', 'ebp > 1', 'ebp >= 2', '1 < ebp', '2 <= ebp', 'ecx == 0'].map((claim) => [
      `assert ${claim}`,
      `${last}assert ${claim}`,
      'assertion',
    ]),
    [
      'a lock taken twice',
      `${last}probe acquire, 1\nlea eax, [ecx + ecx]\nsub eax, ecx\nprobe acquire, eax\nprobe release, 0\nprobe release, 1`,
      'exclusion',
    ],
    [
      'a held lock shared',
      `${last}probe acquire, 1\nprobe share, ecx\nprobe unshare, 0\nprobe release, 1`,
      'exclusion',
    ],
  ])('%s ends the run at its own step', (_, body, kind) => {
    const { machine, share } = alone(looping(body, { data: 'x: .dd 0, 0' }));
    expect(machine.ending.kind).toBe(kind);
    expect(machine.steps).toBeGreaterThan(500);
    expect(share).toBeGreaterThan(0.5);
  });

  it.each([
    ['kernel data', 'mov eax, [secret]'],
    ['kernel code that is compiled', 'call helper'],
  ])('user mode cannot reach %s, though the same code could in kernel mode', (_, body) => {
    const { machine, share } = alone(
      imageOf(`
        .include "asm/machine.asm"
        secret: .dd 0
        helper: ret
        _start: mov esp, offset stack + 64
                mov ebp, 300
        again:  call routine
                dec ebp
                jnz again
                push esp
                push FLAG_USER
                push offset routine
                iret
        .user
        stack:  .stack 64
        routine: ${body}
                ret`),
    );
    expect(machine.ending.fault.cause).toContain('in user mode');
    expect(share).toBeGreaterThan(0.3);
  });

  it('a breakpoint stops the slice every time round, and its removal brings back the compiled code', () => {
    const image = summing(1_000_000);
    const { machine, engine } = translated(prepare(image, { cpus: 1 }), translatorWith(EAGER));
    machine.run(0, 10_000);
    const { address } = image.lines[2];
    machine.setBreakpoints([address]);
    machine.run(0, 10_000);
    for (let i = 0; i < 100; i++) expect([machine.run(0, 10_000), machine.pc(0)]).toEqual([4, address]);
    machine.setBreakpoints([]);
    const before = engine.compiledSteps;
    machine.run(0, 10_000);
    expect(engine.compiledSteps - before).toBeGreaterThan(9990);
  });
});

it('a huge loop is compiled in parts of bounded size', () => {
  const compiled = watchCompiler();
  const body =
    '.macro piece\nadd eax, [x]\nrol eax, 3\njs skip\ninc dword [x]\nskip:\n.endm\n.rept 1300\npiece\n.endr';
  const { machine, share } = alone(looping(`nop\n${body}`, { rounds: 12, data: 'x: .dd 1' }), {
    steps: Infinity,
    policy: { regionCost: 10_000 },
  });
  expect(machine.ending.kind).toBe('halted');
  expect(share).toBeGreaterThan(0.5);
  expect(compiled.length).toBeGreaterThan(3);
  expect(Math.max(...compiled)).toBeLessThan(500_000);
});
