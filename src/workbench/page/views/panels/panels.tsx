// The tabs under the CPUs.

import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { refresh } from '../../actions/machine';
import { tellStory } from '../../actions/reports';
import { PANELS, type Panel, type Props, set } from '../../state';
import { Console } from './console';
import { Kernel } from './kernel';
import { Story } from './story';
import { Terminal } from './terminal';
import { Timeline } from './timeline';

const VIEWS: Record<Panel, (props: Props) => JSX.Element> = { Story, Kernel, Timeline, Terminal, Console };

/** The story of a longer run is told only when the user asks. */
const LONGEST_TOLD = 2_000_000;

function turnTo(panel: Panel): void {
  set({ panel });
  if (panel === 'Kernel') void refresh();
}

export function Panels({ state }: Props): JSX.Element {
  const { panel, enlarged, output, view, report } = state;
  const failed = view?.finding !== undefined && view.finding.verdict !== 'ok';
  useEffect(() => {
    if (failed && report?.run !== view.run && view.step <= LONGEST_TOLD) void tellStory();
  }, [failed, view?.run]);
  const onKeyDown = (event: KeyboardEvent): void => {
    const by = { ArrowLeft: PANELS.length - 1, ArrowRight: 1 }[event.key];
    if (by === undefined) return;
    const next = PANELS[(PANELS.indexOf(panel) + by) % PANELS.length];
    turnTo(next);
    document.getElementById(`tab-${next}`)?.focus();
  };
  const Shown = VIEWS[panel];
  return (
    <section class="panels" aria-label="Reports">
      <div class="bar">
        <div role="tablist" aria-label="Reports" onKeyDown={onKeyDown}>
          {PANELS.map((each) => (
            <button
              type="button"
              role="tab"
              class="tab"
              key={each}
              id={`tab-${each}`}
              aria-selected={each === panel}
              tabIndex={each === panel ? 0 : -1}
              onClick={() => turnTo(each)}
            >
              {each}
              {each === 'Terminal' && output && <span class="dot" role="img" aria-label="has output" />}
            </button>
          ))}
        </div>
        <button type="button" class="quiet" onClick={() => set({ enlarged: !enlarged })}>
          {enlarged ? 'Show registers' : 'Hide registers'}
        </button>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
      <div class="panel" role="tabpanel" aria-labelledby={`tab-${panel}`} tabIndex={0}>
        <Shown state={state} />
      </div>
    </section>
  );
}
