// The user's files, the gallery, and the kernel.

import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { type Content, isLibrary } from '../../../project';
import { choose, create, discard, open } from '../../actions/files';
import type { Props } from '../../state';
import { Dialog } from './dialog';

const GROUPS = [
  'Your files',
  'Tutorial',
  'Examples on the bare machine',
  'Examples on the kernel',
  'The kernel',
  'Libraries',
] as const;

function groupOf(path: string, content: Content): (typeof GROUPS)[number] {
  if (isLibrary(path)) return path.startsWith('kernel/') ? 'The kernel' : 'Libraries';
  if (!path.startsWith('examples/') || typeof content !== 'string') return 'Your files';
  if (path.startsWith('examples/tutorial/')) return 'Tutorial';
  return /^\.include "kernel\//m.test(content) ? 'Examples on the kernel' : 'Examples on the bare machine';
}

/** A file says in its first line what it is. */
const summaryOf = (content: Content): string =>
  typeof content === 'string' ? (/^; *(.*)/.exec(content)?.[1] ?? '') : 'An image or a recording';

export function FilesDialog({ state: { project, base } }: Props): JSX.Element {
  const [wanted, setWanted] = useState('');
  const picker = useRef<HTMLInputElement>(null);
  const files = [...project.files]
    .map(([path, content]) => ({ path, content, group: groupOf(path, content), summary: summaryOf(content) }))
    .filter(({ path, summary }) => `${path} ${summary}`.toLowerCase().includes(wanted.toLowerCase()))
    .sort((a, b) => a.path.localeCompare(b.path));
  const best = files.find(({ path }) => path.includes(wanted)) ?? files[0];
  const named = (): void => {
    const name = prompt('The name of the new file', 'program.asm');
    if (name !== null) create(name);
  };
  return (
    <Dialog title="Files" wide>
      <div class="row">
        <input
          type="search"
          aria-label="Find a file"
          placeholder="Find a file…"
          autofocus
          onInput={(event) => setWanted(event.currentTarget.value)}
          onKeyDown={({ key }) => key === 'Enter' && best && choose(best.path)}
        />
        <button type="button" onClick={named}>
          New file
        </button>
        <button
          type="button"
          title="Source, an image or a recording. You can also drop it on the page"
          onClick={() => picker.current?.click()}
        >
          Open from your computer
        </button>
        <input
          type="file"
          multiple
          hidden
          ref={picker}
          onChange={(event) => open(event.currentTarget.files ?? [])}
        />
      </div>
      {GROUPS.filter((title) => files.some(({ group }) => group === title)).map((title) => (
        <section key={title} class="files">
          <h3>{title}</h3>
          <ul>
            {files
              .filter(({ group }) => group === title)
              .map(({ path, content, summary }) => (
                <li key={path}>
                  <button type="button" aria-current={path === project.main} onClick={() => choose(path)}>
                    <code>
                      {path.replace(/^examples\/(tutorial\/)?/, '')}
                      {base.has(path) && base.get(path) !== content && ' (edited)'}
                    </code>
                    <span class="dim">{summary}</span>
                  </button>
                  {base.get(path) !== content && (
                    <button type="button" class="quiet" onClick={() => discard(path)}>
                      {base.has(path) ? 'Revert' : 'Delete'}
                      <span class="unseen"> {path}</span>
                    </button>
                  )}
                </li>
              ))}
          </ul>
        </section>
      ))}
      {files.length === 0 && <p class="dim">No file has that in its name or its first line.</p>}
    </Dialog>
  );
}
