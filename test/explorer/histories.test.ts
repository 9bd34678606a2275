import { expect, test } from 'vitest';
import { explore } from '../../src/explorer/explore';
import { prepare } from '../../src/schedule/setup';
import { imageOf } from '../support/programs';

const DATA = 'x: .dd 0\nready: .dd 0\n.sync ready\n';
const READER = 'reader: cmp dword [ready], 1\njne done\nmov dword [x], 2\ndone: ret\n';

test.each([
  ['ok', 'mov dword [x], 1\nmov dword [ready], 1'],
  ['race', 'mov dword [ready], 1\nmov dword [x], 1'],
])('under TSO, the race checker keeps in step with the store buffers: %s', (verdict, writer) => {
  const image = imageOf(`${DATA}${READER}writer: ${writer}\nhalt`);
  for (const entry of [
    ['reader', 'writer'],
    ['writer', 'reader'],
  ]) {
    const setup = prepare(image, { entry, model: 'tso', check: ['races'] }, true);
    expect(explore(setup, { strategy: 'exhaustive' }).verdict).toBe(verdict);
  }
});
