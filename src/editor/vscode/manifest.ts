// What the extension tells VS Code of itself: its package.json, and how the language is typed.

import { description, license, version } from '../../../package.json';
import { GRAMMAR } from './grammar';

/** Our own language, C, and what the common extensions call NASM and GNU as. */
const DEBUGGED = ['smplab', 'c', 'nasm', 'gas', 'asm', 'asm-intel-x86-generic', 'asm-x86-nasm'];
const EXPLORABLE = 'resourceLangId == smplab';

const text = (description: string) => ({ type: 'string', description });
const number = (description: string) => ({ type: 'integer', description });
const list = (description: string) => ({
  type: 'array',
  items: { type: 'string' },
  default: [],
  description,
});

const defines = {
  type: 'object',
  additionalProperties: { type: ['string', 'number'] },
  default: {},
  description: 'Constants to set, as -D does.',
};
const include = list('Further folders to look in for included files, as -I gives.');

// biome-ignore lint/suspicious/noTemplateCurlyInString: VS Code fills it in
const THIS_FILE = { type: 'smplab', request: 'launch', name: 'smplab: this file', program: '${file}' };

const launch = {
  required: ['program'],
  properties: {
    program: { type: ['string', 'array'], description: 'Source, an image or a recording; or files to link.' },
    args: list("The arguments of a C program's main."),
    cwd: text('The folder that other paths count from.'),
    stopOnEntry: { type: 'boolean', default: false, description: 'Stop before the first instruction.' },
    atVerdict: {
      type: 'boolean',
      default: false,
      description: 'Pass all breakpoints, and stop at the verdict.',
    },
    input: text("What is typed on the guest's terminal."),
    cpus: number('The number of CPUs.'),
    seed: number('Chooses the schedule.'),
    model: { enum: ['sc', 'tso'], description: 'The memory model.' },
    check: list('The checkers to run, as --check names them.'),
    defines,
    include,
  },
};

const MANIFEST = {
  name: 'smplab',
  displayName: 'smplab',
  publisher: 'smplab',
  description,
  version,
  license,
  engines: { vscode: '^1.91.0' },
  categories: ['Programming Languages', 'Debuggers', 'Education'],
  main: './extension.cjs',
  extensionKind: ['workspace'],
  activationEvents: ['onStartupFinished', 'onLanguage:smplab', 'onDebugResolve:smplab'],
  capabilities: {
    untrustedWorkspaces: {
      supported: 'limited',
      description: 'Exploring and debugging may run a compiler, so they need trust.',
      restrictedConfigurations: ['smplab.exploreOptions'],
    },
  },
  contributes: {
    // It claims no file ending, since `.asm` is NASM's too. extension.ts looks at what a file says.
    languages: [{ id: 'smplab', aliases: ['smplab assembly'], configuration: './language.json' }],
    grammars: [{ language: 'smplab', scopeName: GRAMMAR.scopeName, path: './grammar.json' }],
    configurationDefaults: { '[smplab]': { 'editor.tabSize': 8, 'editor.detectIndentation': false } },
    breakpoints: DEBUGGED.map((language) => ({ language })),
    debuggers: [
      {
        type: 'smplab',
        label: 'smplab',
        languages: DEBUGGED,
        configurationAttributes: { launch },
        initialConfigurations: [THIS_FILE],
      },
    ],
    commands: [
      {
        command: 'smplab.explore',
        category: 'smplab',
        title: 'Explore this file',
        icon: '$(type-hierarchy-sub)',
        enablement: 'isWorkspaceTrusted',
      },
    ],
    menus: {
      'editor/title/run': [{ command: 'smplab.explore', when: EXPLORABLE }],
      'editor/context': [{ command: 'smplab.explore', when: `${EXPLORABLE} || resourceLangId == c` }],
    },
    configuration: {
      title: 'smplab',
      properties: {
        'smplab.recognizeFiles': {
          type: 'boolean',
          default: true,
          description: 'Treat an .asm, .s or .inc file as smplab assembly if its text plainly is.',
        },
        'smplab.defines': defines,
        'smplab.include': include,
        'smplab.exploreOptions': list('Further words for "Explore this file", such as "--model" and "tso".'),
      },
    },
  },
};

const pairs = [
  ['[', ']'],
  ['(', ')'],
];

const LANGUAGE = {
  comments: { lineComment: ';' },
  brackets: pairs,
  autoClosingPairs: [...pairs, ['"', '"']].map(([open, close]) => ({
    open,
    close,
    notIn: ['string', 'comment'],
  })),
  wordPattern: { pattern: String.raw`\.?[\p{L}\p{N}\p{M}_]+`, flags: 'u' },
  folding: {
    markers: {
      start: String.raw`^\s*(proc|\.(macro|struct|rept|irp|if\w*))\b`,
      end: String.raw`^\s*(endp|\.end(m|s|r|if))\b`,
    },
  },
};

/** By their names in the extension. */
export const JSON_FILES = { 'package.json': MANIFEST, 'grammar.json': GRAMMAR, 'language.json': LANGUAGE };

/** The extension's page in VS Code. */
export const README = `# smplab

${description}. The extension carries the \`smplab\` command, so nothing else need be installed.

- **Write** with errors as you type, quick fixes, hover, completion, definition, references and rename.
- **Debug** with F5, forwards and backwards. Each CPU is a thread.
- **smplab: Explore this file** tries every schedule, and opens a failing run in the debugger.

An \`.asm\` file counts as smplab's only if its text shows that, as a line \`.cpus 2\` does. For any other file, choose
"smplab assembly" as its language in the status bar.
`;
