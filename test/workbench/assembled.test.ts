import { expect, test } from 'vitest';
import { imageFromText, imageToText } from '../../src/workbench/assembled';
import { imageOfFile } from '../support/programs';

test("the image that a page carries is the assembler's, without its runs of zeros", () => {
  const image = imageOfFile('examples/demo.asm');
  const text = imageToText(image);
  const again = imageFromText(text);
  // `toEqual` is slow on so many bytes.
  const plain = (each) =>
    JSON.stringify(each, (_, value) => (value instanceof Uint8Array ? value.join() : value));
  expect(plain(again) === plain(image)).toBe(true);
  expect(again.data.bytes).toBeInstanceOf(Uint8Array);
  expect(JSON.parse(text).data.bytes.length).toBeLessThan(image.data.bytes.length / 10);
});
