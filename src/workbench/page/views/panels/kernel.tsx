// Processes, locks and semaphores, and who waits for whom.

import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Actor } from '../../../../debugger/types';
import type { WaitPicture } from '../../../../report/timeline/model';
import { GRAPH_STYLE } from '../../../../report/timeline/page/style';
import { drawWaitGraph } from '../../../../report/timeline/page/wait-graph';
import { showLine } from '../../actions/machine';
import { type Props, placeText } from '../../state';

type Cell = string | JSX.Element;

function Table({ title, heads, rows }: { title: string; heads: string[]; rows: Cell[][] }): JSX.Element {
  return (
    <table class="plain">
      <caption>{title}</caption>
      <thead>
        <tr>
          {heads.map((head) => (
            <th key={head} scope="col">
              {head}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((cells, row) => (
          <tr key={row}>
            {cells.map((cell, column) => (
              <td key={column}>{cell}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Graph({ picture }: { picture: WaitPicture }): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    host.current?.replaceChildren(drawWaitGraph(picture, (index) => `var(--cpu-${index % 8})`));
  }, [picture]);
  return (
    <figure>
      <figcaption>
        Who waits for whom
        {picture.edges.some(({ inCycle }) => inCycle) && (
          <span class="dim"> The thick arrows form a cycle.</span>
        )}
      </figcaption>
      <style>{GRAPH_STYLE}</style>
      <div ref={host} />
    </figure>
  );
}

const names = (actors: readonly Actor[]): string => actors.map(({ name }) => name).join(', ');

export function Kernel({ state }: Props): JSX.Element {
  const { processes = [], locks = [], why = [], graph } = state.view?.kernel ?? {};
  if (processes.length + locks.length === 0 && !graph)
    return (
      <div class="empty">
        <p>Processes, locks and semaphores appear here as the program uses them.</p>
        <pre class="dim">{why.join('\n')}</pre>
      </div>
    );
  const processRows = processes.map(({ name, state: doing, cpu, waitsFor, place }) => [
    name,
    cpu === undefined ? doing : `${doing} on CPU ${cpu}`,
    waitsFor ?? '',
    place ? (
      <button key={name} type="button" class="link" onClick={() => showLine(place)}>
        {placeText(state, place)}
      </button>
    ) : (
      ''
    ),
  ]);
  const lockRows = locks.map(({ name, kind, value, holders, waiters }) => [
    name,
    value === undefined ? kind : `${kind} = ${value}`,
    names(holders),
    names(waiters),
  ]);
  return (
    <div class="report">
      {graph && <Graph picture={graph} />}
      {processes.length > 0 && (
        <Table title="Processes" heads={['Process', 'State', 'Waits for', 'At']} rows={processRows} />
      )}
      {locks.length > 0 && (
        <Table title="Locks and semaphores" heads={['Name', 'Kind', 'Taken by', 'Queue']} rows={lockRows} />
      )}
      <pre class="dim">{why.join('\n')}</pre>
    </div>
  );
}
