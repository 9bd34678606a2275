// A language service over files in memory and the real package. In a text, `‸` marks the cursor.
import { fileOnDiskWith, readPackage } from '../../../src/cli/files/includes';
import { LanguageService } from '../../../src/editor/service/service';

export const PACKAGE = Object.fromEntries(readPackage());

function offsetOf(text, { line, character }) {
  return text.split('\n').slice(0, line).join('\n').length + Number(line > 0) + character;
}

/** `given` is main.asm's text, or texts by path. The file with the cursor is open, and the others are saved. */
export function editing(given, settings = {}) {
  const own = typeof given === 'string' ? { 'main.asm': given } : given;
  const path = Object.keys(own).find((each) => own[each].includes('‸')) ?? Object.keys(own)[0];
  const before = own[path].split('‸')[0].split('\n');
  const position = { line: before.length - 1, character: before.at(-1).length };
  const files = { ...PACKAGE, ...own, [path]: own[path].replace('‸', '') };
  const service = new LanguageService({
    packageRoot: '',
    read: (each) => (each === path ? 'what was saved is stale' : files[each]),
    near: (each) => Object.keys(each in PACKAGE ? PACKAGE : own),
    fileWith: fileOnDiskWith,
    ...settings,
  });
  service.setText(path, files[path]);
  const textAt = ({ path, range }) =>
    files[path].slice(offsetOf(files[path], range.start), offsetOf(files[path], range.end));
  return {
    service,
    path,
    textAt: (range) => textAt({ path, range }),
    ask: (question, ...rest) => service[question](path, position, ...rest),
    /** Each as `path:line text`. */
    places: (locations) =>
      locations.map((each) => `${each.path}:${each.range.start.line + 1} ${textAt(each)}`),
    /** The user's files after the edits, in the form that they were given. */
    edited(edits) {
      const after = Object.fromEntries(Object.keys(own).map((each) => [each, files[each]]));
      const start = ({ path, range }) => offsetOf(files[path], range.start);
      for (const edit of edits.toSorted((a, b) => start(b) - start(a))) {
        const text = after[edit.path] ?? files[edit.path];
        after[edit.path] =
          text.slice(0, start(edit)) + edit.text + text.slice(offsetOf(files[edit.path], edit.range.end));
      }
      return typeof given === 'string' ? after['main.asm'] : after;
    },
  };
}

export const onKernel = (body) => `.include "kernel/kernel.asm"\nproc main\n${body}\nret\nendp\n`;
