// A link to the program and its run, or the run as a file.

import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { download } from '../../actions/download';
import { save } from '../../actions/files';
import type { Props } from '../../state';
import { Dialog } from './dialog';

export function ShareDialog({ state: { sharing, project } }: Props): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState(false);
  const { link, recording } = sharing ?? {};
  const copy = async (): Promise<void> => {
    field.current?.select();
    await navigator.clipboard.writeText(link ?? '');
    setCopied(true);
  };
  const what = recording ? 'the program and its run' : 'the program';
  return (
    <Dialog title="Share">
      {!sharing && <progress aria-label="Making the link" />}
      {sharing && !link && <p>A link with {what} would be too long. Send this file instead.</p>}
      {link && (
        <>
          <p>This link carries {what}. Nothing is uploaded.</p>
          <div class="row">
            <input
              ref={field}
              readOnly
              aria-label="Link"
              value={link}
              onFocus={() => field.current?.select()}
            />
            <button type="button" class="primary" onClick={copy}>
              {copied ? 'Copied' : 'Copy'}
            </button>
          </div>
          {location.protocol === 'file:' && (
            <p class="dim">
              This page is a file on your computer. For others to open the link, put the page on a web site.
            </p>
          )}
        </>
      )}
      {recording && (
        <p>
          <button
            type="button"
            onClick={() => download(project.main.replace(/(\.\w+)?$/, '.smr'), recording)}
          >
            Save the recording
          </button>{' '}
          <span class="dim">It opens here, and in smplab debug.</span>
        </p>
      )}
      {sharing && !link && !recording && (
        <button type="button" onClick={() => save(project.main)}>
          Save the program
        </button>
      )}
    </Dialog>
  );
}
