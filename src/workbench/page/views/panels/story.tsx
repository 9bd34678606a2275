// A verdict and its story, with a column for each CPU.

import type { JSX } from 'preact';
import type { StoryRow, Story as Told } from '../../../../report/story/rows';
import { count } from '../../../../text/words';
import { showLine } from '../../actions/machine';
import { tellStory, visit } from '../../actions/reports';
import type { Props } from '../../state';
import { Verdict } from '../transport';

/** Shows the state after the row's step, with the editor on the line that took it. */
async function goToRow({ step, place }: StoryRow): Promise<void> {
  await visit('report', step);
  showLine(place);
}

function Row({ row, current }: { row: StoryRow; current: boolean }): JSX.Element {
  const { kind, place, caller, text, effect } = row;
  if (kind === 'remark' || kind === 'cycle') return <em class="dim">{text}</em>;
  return (
    <button type="button" aria-current={current} onClick={() => goToRow(row)}>
      {place && <span class="dim">{caller ? `${caller.name} → ${place.name}` : place.name}</span>}
      <code>{text}</code>
      {effect && <b>{effect}</b>}
    </button>
  );
}

function Columns({ story: { columns, rows }, at }: { story: Told; at: number | undefined }): JSX.Element {
  const current =
    at === undefined
      ? undefined
      : rows.findLast(({ kind, step }) => step <= at && (kind === 'step' || kind === 'event'));
  const speakers = new Map<number | undefined, number | undefined>();
  return (
    <table class="story" style={{ minWidth: `${columns.length * 10}rem` }}>
      <thead>
        <tr>
          {columns.map(({ cpu, title }) => (
            <th key={cpu} scope="col" class={`cpu-${cpu % 8}`}>
              <span class="chip">{title}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row, i) => {
          const { cpu, actor } = row;
          const turned = actor && (speakers.get(cpu) ?? -1) !== Math.max(actor.id, -1);
          if (actor) speakers.set(cpu, Math.max(actor.id, -1));
          const cell = (
            <>
              {turned && <em class="actor">{actor.name}</em>}
              <Row row={row} current={row === current} />
            </>
          );
          return (
            <tr key={i}>
              {cpu === undefined ? (
                <td colSpan={columns.length}>{cell}</td>
              ) : (
                columns.map((column) => (
                  <td key={column.cpu} class={`cpu-${column.cpu % 8}`}>
                    {column.cpu === cpu && cell}
                  </td>
                ))
              )}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}

export function Story({ state: { search, report, view } }: Props): JSX.Element {
  if (search)
    return (
      <div class="empty">
        <progress aria-label="Exploring" />
        <p>
          Exploring: {count(search.states, 'state')} and {count(search.schedules, 'schedule')} so far.
        </p>
      </div>
    );
  if (!report)
    return (
      <div class="empty">
        <p>
          <b>Explore</b> tries every order in which the CPUs can take their steps.
        </p>
        <p class="dim">If one of them breaks the program, its story appears here.</p>
        {view?.finding && (
          <button type="button" onClick={() => tellStory()}>
            Tell the story of this run
          </button>
        )}
      </div>
    );
  const { details = [], story, notes, run } = report;
  return (
    <div class="report">
      <p class="headline" role="status">
        <Verdict finding={report} />
      </p>
      {details.length > 0 && <pre class="details">{details.join('\n')}</pre>}
      {story?.rows.length ? <Columns story={story} at={run === view?.run ? view?.step : undefined} /> : null}
      <pre class="dim">
        {[...notes, ...(story?.rows.length ? ['Click a row to go to that step.'] : [])].join('\n')}
      </pre>
    </div>
  );
}
