// Objects and sources of ours, linked: what each name comes to mean, and what is said when that goes wrong.
import { describe, expect, test } from 'vitest';
import { symbolTable } from '../../src/language/symbols';
import { runProgram } from '../support/programs';
import { HAS_GCC, imageFrom, linked, objectOf } from './support';

const source = (name, content) => ({ name, content });
const status = (image, cpus = 1) => runProgram(image, { cpus }).machine.ending.status;
const errors = (inputs, options) =>
  linked(inputs, options).diagnostics.map(
    ({ severity, file, line, message }) => `${file}:${line}: ${severity}: ${message}`,
  );

describe('sources of ours', () => {
  const noDecoder = { decoder: () => expect.unreachable() };

  test('share their names and -D, and need no decoder', () => {
    const inputs = [
      source('a.asm', '_start: call twice\n poweroff eax\n'),
      source('b.asm', '.equ N, 1\ntwice: mov eax, 2 * N\n ret\n'),
    ];
    const image = imageFrom(inputs, { ...noDecoder, defines: { N: 4 } });
    expect(status(image)).toBe(8);
    expect(image.sources.map(({ name }) => name)).toEqual(['a.asm', 'b.asm']);
  });

  test('cannot both define a name', () => {
    const { messages } = linked(
      [source('a.asm', '_start: ret\n'), source('b.asm', 'nop\n_start: ret\n')],
      noDecoder,
    );
    expect(messages).toMatch(/b.asm:2:1: error: '_start' is defined twice.*the first is at a.asm:1/s);
  });
});

describe.skipIf(!HAS_GCC)('objects', () => {
  test('resolve local, weak, common and grouped symbols as a linker does', () => {
    const first = `
      static int hidden = 1;
      int shared;
      extern int later;
      __attribute__((weak)) int replaced(void) { return 100; }
      __attribute__((weak)) int by_ours(void) { return 100; }
      __attribute__((weak)) int kept(void) { return 2; }
      int grouped(void), fill(void);
      __asm__(".pushsection .text.g,\\"axG\\",@progbits,g,comdat; .globl grouped; grouped: movl $4, %eax; ret; .popsection");
      int main(void) { return fill() + hidden++ + shared + later + replaced() + kept() + grouped() + by_ours(); }`;
    const second = `
      static int hidden = 8;
      int shared[4], later = 16;
      int replaced(void) { return 32; }
      __asm__(".pushsection .text.g,\\"axG\\",@progbits,g,comdat; .globl grouped; grouped: movl $100, %eax; ret; .popsection");
      int fill(void) { shared[0] = 64; shared[3] = -1; return hidden++; }`;
    const flags = ['-fcommon', '-O0'];
    const image = imageFrom([
      objectOf('a.c', first, { flags }),
      objectOf('b.c', second, { flags }),
      source('c.asm', 'by_ours: mov eax, 128\n ret\n'),
    ]);
    expect(status(image)).toBe(255);
    const symbols = symbolTable(image);
    expect(symbols.lookup('shared').size).toBe(16);
    expect(symbols.lookup('hidden').value).not.toBe(symbols.lookup('hidden@b').value);
  });

  test('call the kernel and are called by it, with its data, constants and options', () => {
    const text = `
      extern char KERNEL_STACK[], BONUS[];
      extern int cpu_count __asm__("kernel.cpu_count");
      int spawn(void (*)(int), int), wait(void), from_ours(int);
      int total;
      int from_c(int x) { return x + 1; }
      static void child(int x) { total = from_ours(x); }
      int main(void) { spawn(child, 10); wait(); return total + cpu_count + (int)KERNEL_STACK + (int)BONUS; }`;
    const ours =
      '.include "kernel/kernel.asm"\n.equ BONUS, 100\nproc from_ours\n call from_c\n add eax, [total]\n ret\nendp\n';
    const inputs = [objectOf('a.c', text, { flags: ['-mregparm=3'] }), source('b.asm', ours)];
    const { image, messages } = linked(inputs, {
      defines: { KERNEL_STACK: 4096, 'F(x)': 'x', TYPE: 'unsigned long' },
    });
    expect(messages).toBe('');
    expect(status(image, 2)).toBe(11 + 2 + 4096 + 100);
    expect(image.sources[0].name).toBe('a.c');
  });

  test('take from a library only what they use and do not define', () => {
    const asked = [];
    const members = { used: 'used: mov eax, 3\n ret\n', _start: '_start: call main\n poweroff eax\n' };
    const library = (name) => {
      asked.push(name);
      return members[name] && source(`${name}.asm`, members[name]);
    };
    const text =
      'int used(void); __asm__(".globl wanted"); int own(void) { return 4; } int main(void) { return used() + own(); }';
    expect(status(imageFrom([objectOf('a.c', text)], { library }))).toBe(7);
    expect(asked).toEqual(['wanted', 'used', '_start']);
  });

  test('cannot write to their constants', () => {
    const image = imageFrom([objectOf('a.c', 'char *volatile s = "abc";\nint main(void) { *s = 1; }')]);
    expect(runProgram(image, { cpus: 1 }).report).toContain('which is a constant and read-only');
  });

  test('are refused for floating point and undefined names, unless nothing calls the function', () => {
    const text = `int missing(void), absent(void);
      volatile double half = 0.5;
      int idle(void) { return absent() * half; }
      __attribute__((noinline)) int scaled(int x) {
        return x * half;
      }
      int mising(void) { return 1; }
      int main(void) {
        return scaled(missing());
      }`;
    const input = objectOf('a.c', text);
    expect(errors([input])).toEqual([
      expect.stringMatching(/^a.c:3: warning: 'idle' uses floating point/),
      expect.stringMatching(
        /^a.c:5: error: 'scaled' uses floating point or vector code \('fld qword \[half]'/,
      ),
      "a.c:3: warning: undefined symbol 'absent', used by 'idle'",
      "a.c:9: error: undefined symbol 'missing', used by 'main'",
    ]);
    expect(linked([input]).messages).toContain("did you mean 'mising'?");
    expect(errors([objectOf('a.c', text, { flags: ['-mno-80387'] })])).toContain(
      "a.c:5: error: 'scaled' uses floating point or vector code, and this machine has only integers",
    );
  });

  test('name the function that was written, even if it was inlined', () => {
    const text =
      'volatile int n;\nstatic int scaled(void) { return n * 1.5; }\nint main(void) { return scaled(); }';
    expect(errors([objectOf('a.c', text, { flags: ['-O2', '-mno-80387'] })])).toEqual([
      expect.stringContaining("a.c:2: error: 'scaled' (inlined in 'main') uses floating point"),
    ]);
  });

  describe('that are wrong', () => {
    const text = '.globl f\nnop\nf: ret\n';

    test('define a name twice', () => {
      const input = objectOf('a.s', text);
      expect(errors([input, objectOf('b.s', text)])).toEqual([
        "b.s:3: error: 'f' is defined twice: in a.s and in b.s",
      ]);
      expect(linked([input, source('b.asm', 'f: ret\n')]).messages).toMatch(
        /'f' is defined twice.*the first is at a.s$/s,
      );
    });

    test('are named as 64-bit, linked already, foreign or damaged', () => {
      const { object } = objectOf('a.s', text);
      const refusal = (bytes) => errors([{ name: 'a.o', object: bytes }]).join();
      expect(refusal(objectOf('a.s', text, { flags: ['--64'] }).object)).toContain(
        'a.o:0: error: this is a 64-bit object',
      );
      expect(refusal(object.with(16, 2))).toContain('already linked');
      expect(refusal(object.with(18, 40))).toContain('not for x86');
      expect(refusal(object.subarray(0, -30))).toContain(
        'this object file is damaged (its table of sections is cut short)',
      );
      expect(refusal(new TextEncoder().encode('!<arch>\n/ '))).toContain('this is an archive');
      expect(refusal(new Uint8Array(0))).toContain('this object file is damaged');
    });
  });
});
