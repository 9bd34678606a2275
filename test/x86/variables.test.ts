// DWARF as each compiler writes it gives the same types, values, backtraces and names.
import { describe, expect, test } from 'vitest';
import { backtrace } from '../../src/analysis/backtrace';
import { isSyncAccess, nameAccess } from '../../src/analysis/c/places';
import { callsAt, findVariable } from '../../src/analysis/c/scopes';
import { frameReader, locate } from '../../src/analysis/c/variables';
import { openImage, saveImage } from '../../src/isa/image-file';
import { Op } from '../../src/isa/instructions';
import { bareType, sizeOfType, typeName } from '../../src/language/c-types';
import { symbolTable } from '../../src/language/symbols';
import { Access } from '../../src/machine/observer';
import { machineOf } from '../support/programs';
import { COMPILERS, imageFrom, objectOf, programText } from './support';

const lineOf = (comment) =>
  programText('variables.c')
    .split('\n')
    .findIndex((line) => line.includes(comment)) + 1;

const WAYS = {
  gcc: ['-O0 -gdwarf-2', '-Og -gdwarf-5 -gz', '-O2 -gdwarf-4 -fno-ipa-ra -fno-asynchronous-unwind-tables'],
  clang: ['-O0 -gdwarf-3', '-O2 -gdwarf-5 -ffunction-sections'],
};

function valueIn(machine, frame, call, name) {
  const variable = findVariable(machine.image, call, name);
  const size = sizeOfType(machine.image.debug.types, variable.type);
  const place = locate(machine, frame, variable);
  if (place.kind === 'absent') return 'absent';
  const read = frameReader(machine, frame);
  const bytes = place.bytes ?? Uint8Array.from({ length: size }, (_, i) => read(place.address + i, 1));
  return [...new Int32Array(bytes.buffer)];
}

const step = (machine) => machine.apply({ kind: 'run', cpu: 0, steps: 1 });

describe.each(COMPILERS.flatMap((compiler) => WAYS[compiler].map((flags) => [compiler, flags])))(
  '%s %s',
  (compiler, flags) => {
    // DWARF has had a way to say _Atomic only since version 5.
    const hasAtomic = flags.includes('dwarf-5');
    let made = null;
    const image = () => {
      const options = { compiler, flags: [...flags.split(' '), `-DALLOCATE=${Op.Allocate}`] };
      made ??= openImage(saveImage(imageFrom([objectOf('variables.c', undefined, options)])), 'x');
      return made;
    };

    test('gives the types', () => {
      const { types } = image().debug;
      const typeOf = (name) => findVariable(image(), undefined, name).type;
      const names = ['accounts', 'grid', 'text', 'start', 'colour', 'word'].map((name) =>
        typeName(types, typeOf(name)),
      );
      expect(names.map((name) => name.replace('short int', 'short'))).toEqual([
        'account_t [4]',
        'short [2][3]',
        'const char * volatile',
        'void *(*)(void *, int)',
        'enum colour',
        'union word',
      ]);
      expect(bareType(types, typeOf('colour')).values).toEqual([
        { name: 'RED', value: -1 },
        { name: 'GREEN', value: 7 },
      ]);
      const fields = bareType(types, typeOf('flags')).members.map(({ offset, bits }) => [
        8 * offset + bits.first,
        bits.count,
      ]);
      expect(fields).toEqual([
        [0, 3],
        [3, 11],
        [14, 40],
      ]);
    });

    test('names the globals, and marks those that synchronize', () => {
      const symbols = symbolTable(image());
      const at = (name, offset) => symbols.lookup(name).value + offset;
      expect(symbols.describe(at('accounts', 28))).toBe('accounts[2].balance');
      expect(symbols.describe(at('grid', 10), 2)).toBe('grid[1][2]');
      expect([symbols.describe(at('word', 0), 1), symbols.describe(at('word', 0), 4)]).toEqual([
        'word.bytes[0]',
        'word.whole',
      ]);
      expect(symbols.describe(at('calls', 0))).toBe('calls');
      const owners = hasAtomic ? [0, 1, 2, 3].map((i) => `accounts[${i}].owners`) : [];
      expect(
        image()
          .sync.map(({ start }) => symbols.describe(start))
          .sort(),
      ).toEqual([...owners, 'input', 'text']);
    });

    test('finds the callers, inlined or not, and their variables', () => {
      const machine = machineOf(image(), { cpus: 1, model: 'tso' });
      while (machine.instruction(0).op !== Op.Pause) step(machine);
      const calls = backtrace(machine, 0).flatMap((frame) =>
        callsAt(image(), frame.pc).map((call) => ({ frame, call })),
      );
      expect(calls.map(({ call }) => `${call.name}:${call.line.line}`)).toEqual([
        `stop:${lineOf('void stop(')}`,
        `inlined:${lineOf('the inlined call')}`,
        `middle:${lineOf('the line that inlines')}`,
        `main:${lineOf('the call in main')}`,
      ]);
      const value = (depth, name) => valueIn(machine, calls[depth].frame, calls[depth].call, name);
      expect(value(1, 'depth')).toEqual([12]);
      expect(['first', 'wide', 'cells', 'round', 'calls', 'mine'].map((name) => value(2, name))).toEqual([
        [6],
        [0, 256],
        [6, 7, 8],
        [6],
        [4],
        [11],
      ]);
      expect(value(3, 'outer')).toEqual([7]);
      expect(findVariable(image(), calls[3].call, 'cells')).toBeUndefined();
    });

    test('names what is written in the heap and on the stack', () => {
      const machine = machineOf(image(), { cpus: 1 });
      const written = [];
      machine.observe({
        access(cpu, kind, address, size) {
          const inside = ['touch', 'swap_in'].includes(callsAt(image(), machine.pc(cpu))[0]?.name);
          const place =
            inside &&
            (kind === Access.Write || kind === Access.AtomicWrite) &&
            nameAccess(machine, cpu, address, size);
          if (place && !['node', 'many', 'count'].includes(place.name))
            written.push([place.name, isSyncAccess(machine, cpu, address, size)]);
        },
      });
      while (!machine.ending) step(machine);
      expect(machine.ending).toMatchObject({ kind: 'poweroff' });
      expect(written).toEqual([
        ['node->y', false],
        ['node->next->locked', true],
        ['many[2].balance', false],
        ['many[1].owners', hasAtomic],
        ['accounts[2].balance', false],
        ['totals.count', false],
        ['mine', false],
        ['plain', true],
      ]);
    });
  },
);
