// What users stored must open in every later release. The fixtures were written by the release that brought
// in their format version, and are never made again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openImage, saveImage } from '../../src/isa/image-file';
import { UserError } from '../../src/isa/user-error';
import { Run } from '../../src/run/run';
import { ChoiceLog } from '../../src/schedule/choice-log';
import { openRecording, saveRecording } from '../../src/schedule/recording';
import { finish, imageOfFile, ROOT, runProgram, smplab } from '../support/programs';

const fixture = (name) => new Uint8Array(readFileSync(join(ROOT, 'test/fixtures', name)));

test('an image of version 1 opens and runs', () => {
  const image = openImage(fixture('version-1.smx'), 'old.smx');
  expect(runProgram(image, { input: 'k', show: ['[total]'] })).toMatchObject({ verdict: 'ok', values: [6] });
  expect(image.structs.map(({ name }) => name)).toContain('pair');
  expect(image.sources[0].text).toContain('lock inc dword [total]');
});

test('a recording of version 1 replays', () => {
  const recording = openRecording(fixture('version-1.smr'), 'old.smr');
  const kinds = new Set([...recording.choices.choices()].map(({ kind }) => kind));
  expect(kinds).toEqual(new Set(['run', 'choose', 'drain', 'timer', 'alarm', 'disk', 'transmit', 'key']));
  expect(finish(new Run(recording))).toMatchObject({
    verdict: 'ok',
    steps: 82,
    output: 'k 65 108 52345\n',
    values: [6],
  });
});

test('an image of version 2 opens and runs, with its types', () => {
  const image = openImage(fixture('version-2.smx'), 'old.smx');
  expect(runProgram(image, { show: ['tallies[1].sum', 'tallies[1].rounds'] })).toMatchObject({
    verdict: 'ok',
    output: '18 3 8589934592\n',
    values: [18, 3],
  });
  expect(image.debug.scopes.filter(({ kind }) => kind === 'inlined')).toMatchObject([
    { name: 'note', call: { line: 20 } },
  ]);
});

test('a recording of version 2, of a C program, replays where there is no compiler', () => {
  const { stdout } = smplab(['run', 'test/fixtures/version-2.smr', '--json'], { env: { PATH: '', CC: '' } });
  expect(JSON.parse(stdout)).toMatchObject({ verdict: 'ok', steps: 2018, output: '18 3 8589934592\n' });
});

test.each([
  ['a type that is missing', ({ debug }) => debug.types.push({ kind: 'pointer', of: 9999 })],
  [
    'a type made of itself',
    ({ debug }) => debug.types.push({ kind: 'typedef', name: 't', of: debug.types.length }),
  ],
  [
    'a struct that holds itself',
    ({ debug: { types } }) =>
      types.push({
        kind: 'struct',
        name: '',
        size: 4,
        library: false,
        members: [{ name: 'm', offset: 0, type: types.length }],
      }),
  ],
  ['a scope within itself', ({ debug }) => Object.assign(debug.scopes[1], { parent: 1 })],
  [
    'a call from a file that is missing',
    ({ debug }) => Object.assign(debug.scopes[1], { call: { file: 999, line: 1 } }),
  ],
  ['an unknown operator', ({ debug }) => debug.unwinding[0].frame.push('jump')],
  ['a symbol of a missing type', ({ symbols }) => Object.assign(symbols[0], { cType: 9999 })],
  ['constants outside its data', ({ readOnly }) => Object.assign(readOnly, { start: 0 })],
])('an image with %s is refused as damaged', (_, spoil) => {
  const image = openImage(fixture('version-2.smx'), 'x');
  spoil(image);
  expect(() => openImage(saveImage(image), 'x')).toThrow('x: this image is damaged');
});

test('choices made by hand keep their bytes', () => {
  const choices = [
    { kind: 'interrupt', cpu: 1, vector: 17 },
    { kind: 'set-register', cpu: 0, register: 17, value: -1 },
    { kind: 'set-memory', address: 0x2000, size: 1, value: 5 },
  ];
  const bytes = Uint8Array.of(8, 1, 17, 9, 0, 17, 255, 255, 255, 255, 15, 10, 128, 64, 1, 5);
  expect(ChoiceLog.of(choices).toBytes()).toEqual(bytes);
  expect([...ChoiceLog.fromBytes(bytes).choices()]).toEqual(choices);
});

test('an image comes back from its file whole', () => {
  const image = imageOfFile('test/fixtures/version-1.asm');
  expect(openImage(saveImage(image), 'new.smx')).toEqual(image);
});

describe.each([
  ['image', openImage, 'version-1.smx'],
  ['recording', openRecording, 'version-1.smr'],
])('a bad %s is refused by name', (noun, open, name) => {
  test('if it is newer', () => {
    const bytes = fixture(name);
    bytes[8] = 3;
    expect(() => open(bytes, 'x')).toThrow(`x: this ${noun} has format version 3`);
  });

  test('if it is cut short, or any byte is changed', () => {
    const bytes = fixture(name);
    for (let at = 0; at < bytes.length; at += at < 40 ? 1 : 37) {
      expect(() => open(bytes.subarray(0, at), 'x')).toThrow(UserError);
      expect(() => open(bytes.with(at, bytes[at] ^ 0x10), 'x')).toThrow(new RegExp(`^x: .*${noun}`));
    }
  });
});

test('a recording whose choices do not fit its program is refused', () => {
  const recording = {
    ...openRecording(fixture('version-1.smr'), 'x'),
    choices: ChoiceLog.of([{ kind: 'timer', cpu: 0 }]),
  };
  expect(() => finish(new Run(openRecording(saveRecording(recording), 'x')))).toThrow(
    "no 'timer' is possible at step 0",
  );
});
