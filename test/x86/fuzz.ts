// Objects with random damage. Linking one ends in diagnostics or a sound image, and never in an exception.
import { expect } from 'vitest';
import { backtrace } from '../../src/analysis/backtrace';
import { nameAccess } from '../../src/analysis/c/places';
import { callsAt } from '../../src/analysis/c/scopes';
import { openImage, saveImage } from '../../src/isa/image-file';
import { Op } from '../../src/isa/instructions';
import { typeName } from '../../src/language/c-types';
import { symbolTable } from '../../src/language/symbols';
import { readObject } from '../../src/x86/elf';
import { machineOf } from '../support/programs';
import { dice } from '../support/random-programs';
import { COMPILERS, HAS_GCC, HAS_NASM, linked, objectOf } from './support';

const variables = (compiler, flags) => () =>
  objectOf('variables.c', undefined, { compiler, flags: [...flags.split(' '), `-DALLOCATE=${Op.Allocate}`] });

/** Each makes an object to start from. */
export const ORIGINALS = Object.entries({
  'gcc, DWARF 5': HAS_GCC && variables('gcc', '-O2 -fPIC -gdwarf-5'),
  'gcc, DWARF 2': HAS_GCC && variables('gcc', '-Og -gdwarf-2 -fno-asynchronous-unwind-tables'),
  'clang, DWARF 5': COMPILERS.includes('clang') && variables('clang', '-O2 -gdwarf-5'),
  nasm:
    HAS_NASM &&
    (() => objectOf('habits.asm', undefined, { flags: [`-DPOWEROFF=${Op.Poweroff}`, '-DARITHMETIC'] })),
}).filter(([, make]) => make);

const EDGES = [0, 1, 0x7f, 0x80, 0xff];
const SMALL_IMAGE = 1 << 20;

/** Each section is as likely to be hit as another, however small, and so are the headers. */
function damaged(d, original, regions) {
  const bytes = original.slice();
  const [start, length] = d.pick(regions);
  for (let left = 1 + d.below(4); left > 0; left--) {
    const at = start + d.below(length);
    if (d.chance(0.4)) bytes[at] ^= 1 << d.below(8);
    else bytes.fill(d.chance(0.5) ? d.pick(EDGES) : d.below(256), at, at + (d.chance(0.7) ? 1 : 4));
  }
  return bytes;
}

/** Does with an image what the tools would. */
function use(image) {
  openImage(saveImage(image), 'damaged.smx');
  const { types } = image.debug;
  for (let id = 0; id < types.length; id++) typeName(types, id);
  for (const { value } of image.symbols) symbolTable(image).describe(value + 1);
  if (image.entry === undefined) return;
  const machine = machineOf(image, { cpus: 1 });
  for (let round = 0; round < 4 && machine.canRun(0) && !machine.ending; round++) {
    machine.apply({ kind: 'run', cpu: 0, steps: 40 });
    for (const { pc } of backtrace(machine, 0)) callsAt(image, pc);
    nameAccess(machine, 0, machine.heap.start + 16, 4);
  }
}

/** Gives how many of the objects were refused, were linked with a warning, and were linked without a word. */
export function fuzz({ object }, firstSeed, rounds) {
  const table = new DataView(object.buffer).getUint32(32, true);
  const sections = readObject('a.o', object).sections.filter(({ bytes }) => bytes.length > 0);
  const regions = [
    [0, 52],
    [table, 400],
    [0, object.length],
    ...sections.map(({ bytes }) => [bytes.byteOffset, bytes.length]),
  ];
  const counts = { refused: 0, warned: 0, linked: 0 };
  for (let seed = firstSeed; seed < firstSeed + rounds; seed++) {
    try {
      const { image, diagnostics } = linked([{ name: 'a.o', object: damaged(dice(seed), object, regions) }]);
      expect(image === undefined).toBe(diagnostics.some(({ severity }) => severity === 'error'));
      if (image && image.data.bytes.length < SMALL_IMAGE) use(image);
      counts[!image ? 'refused' : diagnostics.length > 0 ? 'warned' : 'linked']++;
    } catch (cause) {
      throw new Error(`with the seed ${seed}`, { cause });
    }
  }
  return counts;
}
