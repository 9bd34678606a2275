// What a search has covered, in words.

import { hasInstruction, hasProbe } from '../analysis/uses';
import { Op } from '../isa/instructions';
import { Probe } from '../isa/probes';
import type { Setup } from '../schedule/setup';
import { count, grouped } from '../text/words';
import type { ExhaustiveSearch } from './exhaustive';
import { MOST_ALTERNATIVES } from './graph/graph';
import { MOST_VALUES } from './schedules/bounded';
import type { SampleOptions, Sampler } from './schedules/sampler';

/** `2 CPUs under sc; checked assertions, faults, exclusion, deadlock`. */
export function describeScope({ image, config, checks }: Setup): string {
  const checked = {
    assertions: true,
    faults: true,
    exclusion: config.exclusion && hasProbe(image, Probe.Acquire),
    deadlock: true,
    starvation: checks.check.includes('starvation') && hasProbe(image, Probe.Want),
    races: checks.check.includes('races'),
    'lock order': checks.check.includes('order'),
  };
  const names = Object.entries(checked).flatMap(([name, on]) => (on ? [name] : []));
  return `${count(config.cpus, 'CPU')} under ${config.model}; checked: ${names.join(', ')}`;
}

/** What a reader might think was covered, and was not. */
export function describeLimits(
  { image, checks }: Setup,
  search: ExhaustiveSearch,
  { input }: SampleOptions,
): string[] {
  const [acquires, wants] = [hasProbe(image, Probe.Acquire), hasProbe(image, Probe.Want)];
  return [
    checks.check.includes('starvation') &&
      !wants &&
      "Nobody can starve, since nobody ever wants anything: mark where a CPU asks for a lock with 'probe want, L'.",
    checks.check.includes('order') &&
      !acquires &&
      !hasProbe(image, Probe.Down) &&
      "There is no lock order to check: mark where a lock is taken with 'probe acquire, L'.",
    checks.check.includes('starvation') &&
      wants &&
      !search.complete &&
      'Starvation was looked for only among the states, not in schedules.',
    search.listened &&
      `The program reads a terminal, and was given ${count(input?.length ?? 0, 'key')} (--input).`,
  ].filter((line) => typeof line === 'string');
}

export function describeSearch(search: ExhaustiveSearch, { maxSteps = 0 }: SampleOptions): string[] {
  const { graph, expanded } = search;
  if (search.complete) return [`every one of the ${count(graph.size, 'state')}`];
  const notes = {
    states: [],
    steps: [`no run was followed past ${count(maxSteps, 'step')} (--max-steps)`],
    choose: [`only the first ${grouped(MOST_ALTERNATIVES)} values of a 'choose' were tried`],
    verdict: ['some runs were not followed, since they had more locks or processes than the checks can hold'],
  };
  const left = graph.size - expanded;
  return [
    `${count(expanded, 'state')}, breadth first from reset${left > 0 ? `; ${grouped(left)} more were found and not followed` : ''}`,
    ...[...graph.cuts].flatMap((cut) => notes[cut]),
  ];
}

export function describeSamples(
  { image }: Setup,
  sampler: Sampler,
  { seed = 1, shard }: SampleOptions,
): string[] {
  const { played, bound, bootSteps, horizon } = sampler;
  const departures = `${count(bound, 'preemption or interrupt', 'preemptions or interrupts')}`;
  const all = `${shard ? "this shard's part of all" : 'all'} with at most ${departures}${sampler.surveysAll ? '' : ' early in the run'}`;
  return [
    played.bounded > 1 &&
      `${count(played.bounded, 'schedule')} close to round robin${bound > 0 ? `, among them ${all}` : ''}`,
    played.bounded > 1 &&
      hasInstruction(image, Op.Choose) &&
      `among those, a 'choose' that gives 1 to ${MOST_VALUES - 1} counts as a preemption`,
    played.bounded === 1 && 'the round-robin schedule',
    played.random > 0 && `${count(played.random, 'random schedule')} from seed ${seed}`,
    shard && `the schedules are shard ${shard.index} of ${shard.count}`,
    bootSteps > 0 &&
      `the schedules start after boot, at the first 'probe switch' (step ${grouped(bootSteps)})`,
    played.cut > 0 &&
      `${count(played.cut, 'schedule')} had not ended after ${count(bootSteps + horizon.limit, 'step')}, and went no further`,
  ].filter((line) => typeof line === 'string');
}
