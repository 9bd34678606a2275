// The timeline of the present run, as `--timeline` draws it.

import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { type MountedTimeline, mountTimeline } from '../../../../report/timeline/page/mount';
import { drawTimeline, visit } from '../../actions/reports';
import type { Props } from '../../state';

/** A run that is still being stepped is drawn again after a pause this long. */
const DRAW_AFTER_MS = 150;
/** The bar of tools above the lanes and the note under them. */
const MARGIN = 80;

export function Timeline({ state: { timeline, view, running, theme, enlarged } }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const chart = useRef<MountedTimeline>(undefined);
  const outdated =
    running === undefined && !!view?.end && (timeline?.run !== view.run || timeline.end !== view.end);
  useEffect(() => {
    const timer = outdated ? setTimeout(drawTimeline, DRAW_AFTER_MS) : undefined;
    return () => clearTimeout(timer);
  }, [outdated, view?.end]);
  useEffect(() => {
    const element = host.current;
    if (!element || !timeline?.data) return undefined;
    const height = (): number => Math.max(140, (element.parentElement?.clientHeight ?? 0) - MARGIN);
    chart.current = mountTimeline(element, timeline.data, {
      height,
      onStep: (step) => visit('timeline', step),
    });
    return () => {
      chart.current?.destroy();
      chart.current = undefined;
    };
  }, [timeline?.data, enlarged, !view?.end]);
  useEffect(() => chart.current?.markStep(view?.step ?? 0), [view?.step, timeline?.data, enlarged]);
  useEffect(() => chart.current?.repaint(), [theme]);
  if (timeline?.data && view?.end)
    return <div key="drawing" class="timeline" ref={host} data-theme={theme} />;
  return (
    <div class="empty">
      <p>{view?.end ? 'Drawing the run…' : 'Run or step the program, and its timeline appears here.'}</p>
    </div>
  );
}
