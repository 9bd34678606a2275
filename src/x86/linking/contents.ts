// Fills the room that the assembler kept: the data, the lifted code, and the tables that they need.

import { encode, encodedLength } from '../../isa/encoding';
import type { Image } from '../../isa/image';
import type { X86Instruction } from '../lifting/decode';
import { Fix, isSlot, writeField } from '../object';
import type { Resolution } from './addresses';
import type { Lifted, Place } from './layout';
import type { UnitCode } from './program';

/** An x86 instruction, and the address of each of ours that it became. */
export interface Written {
  readonly x86: X86Instruction;
  readonly addresses: readonly number[];
}

function put(image: Image, { segment, offset }: Place, value: number, type = Fix.Absolute): void {
  writeField(image[segment].bytes, offset, type, value);
}

export function writeData(image: Image, resolution: Resolution): void {
  const { program, layout, locate } = resolution;
  for (const [section, { segment, offset }] of layout.bytes) {
    image[segment].bytes.set(section.bytes, offset);
    for (const relocation of program.inData(section))
      put(
        image,
        { segment, offset: offset + relocation.offset },
        resolution.valueOf(section, relocation, 'value'),
        relocation.type,
      );
    for (const relocation of section.relocations.filter(({ type }) => isSlot(type)))
      put(
        image,
        layout.slots.get(section)?.get(relocation.offset) as Place,
        resolution.target(relocation, 'value'),
      );
  }
  for (const [section, { segment }] of layout.lifted) {
    const { start, table } = layout.copies.get(segment) ?? {};
    const { instructions } = program.codes.get(section) as UnitCode;
    for (let offset = 0; start && table && offset < section.size; offset++) {
      const copy = layout.byteAt(section, offset) as Place;
      const target = instructions.has(offset) ? layout.codeAt(section, offset) : copy;
      put(image, { ...table, offset: table.offset + 4 * (copy.offset - start.offset) }, locate(target));
    }
  }
}

export function writeCode(image: Image, resolution: Resolution, code: UnitCode): Written[] {
  const { layout, locate } = resolution;
  const { section } = code;
  const { segment, instructions } = layout.lifted.get(section) as Lifted;
  const { start, bytes } = image[segment];
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return instructions.map((x86, i) => {
    let address = locate(layout.codeAt(section, x86.offset));
    const ours = layout.translate(
      code,
      i,
      { address, valueOf: (reference) => resolution.valueOf(section, reference, reference.use) },
      locate,
    );
    const addresses = ours.map((instruction) => {
      const at = address;
      encode(instruction, view, at - start);
      address += encodedLength(instruction.operands);
      return at;
    });
    return { x86, addresses };
  });
}
