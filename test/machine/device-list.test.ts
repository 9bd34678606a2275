// What the devices declare must fit together, and with what recordings have stored.
import { expect, test } from 'vitest';
import { DEVICES, EVENT_SOURCES, INTERRUPTS, vectorName } from '../../src/machine/devices/list';
import { Board } from '../../src/machine/layout';
import { ChoiceLog } from '../../src/schedule/choice-log';

const range = (first, length) => Array.from({ length }, (_, i) => first + i);
const twice = (list) => list.filter((each, i) => list.indexOf(each) !== i);

test('no two devices share a dword of the board, a register, a vector or a stored number', () => {
  const board = DEVICES.flatMap(({ board: [first, count] }) => range(first, count));
  expect(twice([Board.Pending, Board.Processes, Board.UnusedCpus, ...board])).toEqual([]);
  expect(Math.max(...board)).toBeLessThan(64);
  const registers = DEVICES.flatMap((device) => device.registers);
  const dwords = registers.flatMap(({ start, units = 1, stride = 4 }) =>
    range(start / 4, (units * stride) / 4),
  );
  expect(twice(dwords)).toEqual([]);
  const vectors = INTERRUPTS.flatMap(({ vector, units = 1 }) => range(vector, units));
  expect([twice(vectors), vectors.filter((vector) => vector < 16 || vector > 31)]).toEqual([[], []]);
  expect(twice([0, 1, 2, 8, 9, 10, ...EVENT_SOURCES.map(({ number }) => number)])).toEqual([]);
});

test.each([
  [{ kind: 'timer', cpu: 2 }, [3, 2]],
  [{ kind: 'alarm' }, [4]],
  [{ kind: 'disk', disk: 1, fail: true }, [5, 1, 1]],
  [{ kind: 'disk', disk: 3, fail: false }, [5, 3, 0]],
  [{ kind: 'transmit', terminal: 1 }, [6, 1]],
  [{ kind: 'key', terminal: 1, byte: 65 }, [7, 1, 66]],
  [{ kind: 'key', terminal: 0, byte: -1 }, [7, 0, 0]],
])('%o is stored as %o', (event, bytes) => {
  expect([...ChoiceLog.of([event]).toBytes()]).toEqual(bytes);
  expect([...ChoiceLog.fromBytes(Uint8Array.from(bytes)).choices()]).toEqual([event]);
});

test('vectors are named by the devices that raise them', () => {
  expect([3, 16, 17, 21, 25, 28, 40].map(vectorName)).toEqual([
    'alignment fault',
    'timer interrupt',
    'inter-processor interrupt',
    'disk 1 interrupt',
    'terminal 1 input interrupt',
    'terminal 0 output interrupt',
    'int 40',
  ]);
});
