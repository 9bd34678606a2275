// Colours for assembly and for C. It looks at one line at a time, and leaves meaning to the language service.

import { HighlightStyle, StreamLanguage, type StreamParser, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import { BYTE_REGISTERS, HIGH_REGISTERS, REGISTERS, WORD_REGISTERS } from '../../../isa/registers';

const STRING = /^(?:"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?)/;
const NUMBER = /^\d\w*/;
const IS_REGISTER = new Set([...REGISTERS, ...BYTE_REGISTERS, ...WORD_REGISTERS, ...HIGH_REGISTERS]);
const C_KEYWORD =
  /^(?:if|else|for|while|do|switch|case|default|break|continue|return|goto|sizeof|struct|union|enum|typedef|static|extern|inline|const|volatile|_Atomic|void|char|short|int|long|unsigned|signed|bool)\b/;

const assembly: StreamParser<{ inOperands: boolean }> = {
  languageData: { commentTokens: { line: ';' } },
  startState: () => ({ inOperands: false }),
  token(stream, state) {
    if (stream.sol()) state.inOperands = false;
    if (stream.eatSpace()) return null;
    if (stream.match(/^;.*/)) return 'comment';
    if (stream.match(STRING)) return 'string';
    if (stream.match(NUMBER)) return 'number';
    if (!state.inOperands && stream.match(/^[\w.@]+:/)) return 'labelName';
    if (stream.eat(/[^\w.@]/)) return null;
    stream.eatWhile(/[\w.@]/);
    const word = stream.current().toLowerCase();
    if (state.inOperands) return IS_REGISTER.has(word) ? 'atom' : null;
    state.inOperands = !/^(lock|rep\w*)$/.test(word);
    return /^(\.|proc$|endp$)/.test(word) ? 'meta' : 'keyword';
  },
};

const c: StreamParser<{ inComment: boolean }> = {
  startState: () => ({ inComment: false }),
  token(stream, state) {
    if (state.inComment || stream.match('/*')) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return 'comment';
    }
    if (stream.match(/^\/\/.*/)) return 'comment';
    if (stream.match(/^#\s*\w+/)) return 'meta';
    if (stream.match(STRING)) return 'string';
    if (stream.match(NUMBER)) return 'number';
    if (stream.match(C_KEYWORD)) return 'keyword';
    if (!stream.match(/^\w+/)) stream.next();
    return null;
  },
};

const colors = syntaxHighlighting(
  HighlightStyle.define([
    { tag: tags.comment, class: 'comment' },
    { tag: tags.keyword, color: 'var(--keyword)' },
    { tag: tags.meta, color: 'var(--directive)' },
    { tag: [tags.string, tags.number], color: 'var(--literal)' },
    { tag: tags.atom, color: 'var(--register)' },
    { tag: tags.labelName, fontWeight: 'bold' },
  ]),
);

const languages = { assembly: StreamLanguage.define(assembly), c: StreamLanguage.define(c) };

export const highlighting = (file: string): Extension => [
  languages[/\.[ch]$/.test(file) ? 'c' : 'assembly'],
  colors,
];
