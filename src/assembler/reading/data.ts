// The directives that lay out data.

import { type Extent, SEGMENT_ALIGNMENT, STACK_GUARD } from '../../isa/image';
import { grouped } from '../../text/words';
import type { Assembly, Directive } from '../assembly';
import { fitsIn, SIZE_NAMES } from '../encoding/operands';
import { alignUp } from '../encoding/section';
import { firstWord } from '../evaluate';
import { MAX_IMAGE_BYTES, MAX_STACKS } from '../limits';
import type { Content, Item, Statement, StructType, Tree, Word } from '../model';
import { fail, treesOf } from '../source';
import { templateOf } from './structs';

function extentOf({ section, offset, size }: Item): Extent {
  const start = (section.start ?? 0) + offset;
  return { start, end: start + size };
}

function add(assembly: Assembly, content: Content): void {
  const item = assembly.layout.addData(content);
  if (assembly.syncNext) assembly.sync.push(() => extentOf(item));
  assembly.syncNext = undefined;
}

function bytesOf(view: DataView, { offset, size }: Item): Uint8Array {
  return new Uint8Array(view.buffer, offset, size);
}

function narrowValue({ evaluator }: Assembly, tree: Tree, size: 1 | 2 | 4): number {
  const value = evaluator.number(tree);
  return fitsIn(value, size)
    ? value
    : fail(`${value} does not fit in a ${SIZE_NAMES[size]}`, firstWord(tree));
}

/** `.db`, `.ascii` and `.asciz`, which puts a zero after each string. */
function bytes(terminated: boolean): Directive {
  return (assembly, statement) => {
    const trees = treesOf(statement, 1, Infinity, `${statement.head.image} "text", 10`);
    const texts = trees.map((tree) => assembly.evaluator.text(tree));
    const sizes = texts.map((text) => (text ? text.length + Number(terminated) : 1));
    // `.asciz "text", 10` ends with its zero, and has none in the middle.
    for (let i = 0; terminated && i < sizes.length; i++) {
      const last = i === sizes.length - 1;
      if (texts[i] && !last && !texts[i + 1]) sizes[i]--;
      if (!texts[i] && last) sizes[i]++;
    }
    const write: Content['write'] = (view, item) => {
      const target = bytesOf(view, item);
      let at = 0;
      trees.forEach((tree, i) => {
        target.set(texts[i] ?? [assembly.report.attempt(() => narrowValue(assembly, tree, 1)) ?? 0], at);
        at += sizes[i];
      });
    };
    add(assembly, {
      word: statement.head,
      type: 'byte',
      alignment: 1,
      size: sizes.reduce((a, b) => a + b),
      write,
    });
  };
}

/** `.dw` and `.dd`. */
function numbers(size: 2 | 4): Directive {
  return (assembly, statement) => {
    const trees = treesOf(statement, 1, Infinity, size === 2 ? '.dw 0' : '.dd 0');
    const write: Content['write'] = (view, { offset }) => {
      trees.forEach((tree, i) => {
        const value = assembly.report.attempt(() => narrowValue(assembly, tree, size)) ?? 0;
        view[size === 2 ? 'setInt16' : 'setInt32'](offset + size * i, value, true);
      });
    };
    add(assembly, {
      word: statement.head,
      type: SIZE_NAMES[size],
      alignment: size,
      size: size * trees.length,
      write,
    });
  };
}

const space: Directive = (assembly, statement) => {
  const [count, fill] = treesOf(statement, 1, 2, '.space bytes[, fill]');
  add(assembly, {
    word: statement.head,
    type: 'space',
    alignment: 4,
    size: () => assembly.evaluator.within(count, 0, MAX_IMAGE_BYTES, 'a size'),
    write: (view, item) => {
      if (fill) bytesOf(view, item).fill(narrowValue(assembly, fill, 1));
      if (item.section.kind === 'data' && item.size > 0) assembly.stacks.push(extentOf(item));
    },
  });
};

const stack: Directive = (assembly, statement) => {
  const { evaluator, stacks } = assembly;
  const [size, count] = treesOf(statement, 1, 2, '.stack bytes[, count]');
  if (assembly.layout.struct)
    fail('a struct cannot hold a .stack', statement.head, 'keep its address in a field');
  const stride = (): number => {
    const each = evaluator.within(size, 4, MAX_IMAGE_BYTES, 'the size of a stack');
    if (alignUp(each, 4) !== each)
      fail(`the size of a stack must be a multiple of 4, not ${each}`, firstWord(size));
    return each + STACK_GUARD;
  };
  add(assembly, {
    word: statement.head,
    type: 'stack',
    alignment: 4,
    size: () => stride() * (count ? evaluator.within(count, 0, MAX_STACKS, 'the number of stacks') : 1),
    write: (_view, item) => {
      const { start, end } = extentOf(item);
      const step = stride();
      for (let at = start; at < end; at += step) stacks.push({ start: at + STACK_GUARD, end: at + step });
    },
  });
};

function structName(tree: Tree): Word {
  return tree.kind === 'name' ? tree.token : fail('expected the name of a struct', firstWord(tree));
}

const instance: Directive = (assembly, statement) => {
  const [name, count] = treesOf(statement, 1, 2, '.instance struct[, count]');
  const word = structName(name);
  const type = (): StructType => assembly.evaluator.struct(word);
  add(assembly, {
    word: statement.head,
    type,
    alignment: () => type().section.alignment(),
    size: () =>
      type().section.size() * (count ? assembly.evaluator.within(count, 0, MAX_IMAGE_BYTES, 'a count') : 1),
    write: (view, item) => {
      if (item.size === 0) return;
      const template = templateOf(assembly, type());
      const target = bytesOf(view, item);
      target.set(template);
      for (let done = template.length; done < target.length; done *= 2) target.copyWithin(done, 0, done);
    },
  });
};

const type: Directive = ({ layout }, statement) => {
  const word = structName(treesOf(statement, 1, 1, 'label: .type struct')[0]);
  const labels = layout.waitingLabels();
  if (labels.length === 0)
    fail("'.type' needs a label before it", statement.head, `write label: .type ${word.image}`);
  for (const label of labels) label.type = word;
};

const align: Directive = ({ layout, evaluator }, statement) => {
  const [tree] = treesOf(statement, 1, 1, '.align bytes');
  const boundary = evaluator.number(tree);
  if (boundary < 1 || boundary > SEGMENT_ALIGNMENT || boundary & (boundary - 1)) {
    fail(
      `an alignment is a power of two up to ${grouped(SEGMENT_ALIGNMENT)}, not ${boundary}`,
      firstWord(tree),
    );
  }
  layout.align(statement.head, boundary);
};

/** The bytes from a label up to the next one. `labelled` holds the items that have labels. */
export function sizeOfData(first: Item, labelled: ReadonlySet<Item>): number {
  const { items } = first.section;
  let end = first.offset + first.size;
  for (let i = first.index + 1; i < items.length && !labelled.has(items[i]); i++) {
    if (items[i].size > 0) end = items[i].offset + items[i].size;
  }
  return end - first.offset;
}

const sync: Directive = (assembly, statement: Statement) => {
  const { evaluator } = assembly;
  const [place, size] = treesOf(statement, 0, 2, '.sync label[, bytes]');
  if (assembly.layout.struct) {
    fail("'.sync' cannot stand in a struct", statement.head, "mark the instance, or use 'probe sync'");
  }
  if (!place) {
    assembly.syncNext = statement.head;
    return;
  }
  assembly.sync.push((labelled) => {
    const value = evaluator.value(place);
    const start = evaluator.toNumber(value, place.token) >>> 0;
    if (typeof value !== 'number' && value.section.kind === 'code')
      fail("'.sync' marks data, not code", firstWord(place));
    if (size) {
      const given = evaluator.value(size);
      if (typeof given !== 'number')
        fail('expected a number of bytes', firstWord(size), "write a '.sync' for each label");
      return { start, end: start + evaluator.within(size, 1, MAX_IMAGE_BYTES, 'a size') };
    }
    const item = typeof value !== 'number' && place.kind === 'name' ? value.label?.item : undefined;
    return { start, end: start + (item && extentOf(item).start === start ? sizeOfData(item, labelled) : 4) };
  });
};

export const DATA_DIRECTIVES: Readonly<Record<string, Directive>> = {
  '.db': bytes(false),
  '.ascii': bytes(false),
  '.asciz': bytes(true),
  '.dw': numbers(2),
  '.dd': numbers(4),
  '.space': space,
  '.stack': stack,
  '.instance': instance,
  '.type': type,
  '.align': align,
  '.sync': sync,
};
