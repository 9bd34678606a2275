// The editor, under a bar with the files that are open.

import type { JSX } from 'preact';
import { discard, save } from '../actions/files';
import { Editor } from '../editor/editor';
import { baseName, type Props, set, textOf } from '../state';

export function Source({ state }: Props): JSX.Element {
  const { project, base, loaded, shown, broken } = state;
  const own = loaded?.sources.filter(({ library }) => !library).map(({ name }) => name) ?? [project.main];
  const changed = (file: string): boolean => base.has(file) && base.get(file) !== project.files.get(file);
  const { editable } = textOf(state, shown.file);
  return (
    <section class="source" aria-label="Source">
      <div class="bar">
        <nav aria-label="Open files">
          {[...new Set([...own, shown.file])].map((file) => (
            <button
              type="button"
              key={file}
              class="tab"
              title={file}
              aria-current={file === shown.file}
              onClick={() => set({ shown: { file } })}
            >
              {own.includes(file) ? baseName(file) : file}
              {changed(file) && <span class="dim"> (edited)</span>}
            </button>
          ))}
        </nav>
        {!editable && <span class="dim">read-only</span>}
        {editable && changed(shown.file) && (
          <button type="button" class="quiet" onClick={() => discard(shown.file)}>
            Revert
          </button>
        )}
        <button
          type="button"
          class="quiet"
          title="Save this file to your computer"
          onClick={() => save(shown.file)}
        >
          Save
        </button>
      </div>
      <Editor state={state} />
      {broken && (
        <pre class="broken" role="status">
          {broken}
        </pre>
      )}
    </section>
  );
}
