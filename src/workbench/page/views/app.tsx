// The whole page: the source on the left, and the machine on the right.

import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { open } from '../actions/files';
import { baseName, type Props, set } from '../state';
import { Cpus } from './cpus';
import { FilesDialog } from './dialogs/files';
import { SettingsDialog } from './dialogs/settings';
import { ShareDialog } from './dialogs/share';
import { Header } from './header';
import { Memory } from './memory';
import { Panels } from './panels/panels';
import { Source } from './source';
import { Status, Transport } from './transport';

/** The editor would otherwise paste a dropped file into the open one. */
function takeDrops(): void {
  const hasFiles = (event: DragEvent): boolean => event.dataTransfer?.types.includes('Files') ?? false;
  addEventListener('dragover', (event) => hasFiles(event) && event.preventDefault());
  const drop = (event: DragEvent): void => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    event.stopPropagation();
    void open(event.dataTransfer?.files ?? []);
  };
  addEventListener('drop', drop, { capture: true });
}

export function App({ state }: Props): JSX.Element {
  const { notice, dialog, enlarged, project } = state;
  useEffect(takeDrops, []);
  useEffect(() => {
    document.title = `${baseName(project.main)} · smplab`;
  }, [project.main]);
  return (
    <>
      <Header state={state} />
      <main>
        {notice && (
          <div class="notice" role="alert">
            <p>{notice}</p>
            <button type="button" onClick={() => set({ notice: undefined })}>
              Dismiss
            </button>
          </div>
        )}
        <Source state={state} />
        <div class={enlarged ? 'machine enlarged' : 'machine'}>
          <Transport state={state} />
          <Status state={state} />
          <Cpus state={state} />
          <Memory state={state} />
          <Panels state={state} />
        </div>
      </main>
      {dialog === 'files' && <FilesDialog state={state} />}
      {dialog === 'settings' && <SettingsDialog state={state} />}
      {dialog === 'share' && <ShareDialog state={state} />}
    </>
  );
}
