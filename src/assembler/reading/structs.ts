// `.struct`, its fields and `.ends`.

import type { Assembly, Directive } from '../assembly';
import { newConstant } from '../definitions';
import { bytesOf } from '../encoding/section';
import type { Label, StructType } from '../model';
import { checkName, failDuplicate } from '../names';
import { fail } from '../source';
import { nameOf } from './symbols';

const openStruct: Directive = ({ layout, names }, statement) => {
  if (layout.struct)
    fail('structs do not nest', statement.head, "is '.ends' missing? For a field, use '.instance'");
  const word = nameOf(statement, '.struct name');
  const { scope } = word.site;
  layout.close();
  const struct: StructType = {
    name: word.image,
    scope,
    word,
    section: layout.newStructSection(),
    fields: [],
  };
  layout.struct = struct;
  const first = scope.structs.get(word.image);
  if (first) failDuplicate(word, first.word);
  scope.structs.set(word.image, struct);
  const size = (): number =>
    layout.struct === struct
      ? fail(`the size of '${word.image}' is not known before its end`, word)
      : struct.section.size();
  names.define(newConstant(word, 'built in', size, `${word.image}.size`));
};

const closeStruct: Directive = ({ layout }, statement) => {
  if (!layout.struct) fail("'.ends' without '.struct'", statement.head);
  layout.close();
  layout.struct = undefined;
};

export function defineField({ names }: Assembly, struct: StructType, label: Label): Label {
  const { word } = label;
  if (checkName(word).image === 'size') {
    fail(`a field cannot be called 'size'`, word, `${struct.name}.size is the size of the struct`);
  }
  const field = names.define({ ...label, name: `${struct.name}.${word.image}`, scope: struct.scope });
  struct.fields.push(field);
  return field;
}

const initialBytes = new WeakMap<StructType, Uint8Array>();

/** A struct's fields with their initial values. */
export function templateOf({ report }: Assembly, struct: StructType): Uint8Array {
  const template = initialBytes.get(struct) ?? bytesOf(struct.section, report);
  initialBytes.set(struct, template);
  return template;
}

export const STRUCT_DIRECTIVES: Readonly<Record<string, Directive>> = {
  '.struct': openStruct,
  '.ends': closeStruct,
};
