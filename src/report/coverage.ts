// What a search has covered, in words.

import { hasProbe, hasThreads } from '../analysis/uses';
import type { ExploreOptions } from '../explorer/explore';
import { type Explored, MOST_ALTERNATIVES, type Sampled, type Searched } from '../explorer/result';
import { MOST_VALUES } from '../explorer/schedules/bounded';
import { Probe } from '../isa/probes';
import { programOf } from '../machine/program';
import type { Setup } from '../schedule/setup';
import type { Finding } from '../schedule/verdict';
import { count, grouped } from '../text/words';
import { withCaveats } from './finding';
import { describeReached } from './reached';
import { describeVariety } from './variety';

export interface ExploreResult extends Explored, Finding {
  /** What was covered, a line for each part. */
  readonly coverage: readonly string[];
}

/** `2 CPUs under sc; checked assertions, faults, exclusion, deadlock`. */
function describeScope({ image, config, checks }: Setup): string {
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
  return `${hasThreads(image) ? 'threads' : count(config.cpus, 'CPU')} under ${config.model}; checked: ${names.join(', ')}`;
}

/** What a reader might think was covered, and was not. */
function describeLimits(
  { image, checks }: Setup,
  { complete, searched }: Explored,
  { input }: ExploreOptions,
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
      !complete &&
      'Starvation was looked for only among the states, not in schedules.',
    searched?.listened &&
      `The program reads a terminal, and was given ${count(input?.length ?? 0, 'key')} (--input).`,
  ].filter((line) => typeof line === 'string');
}

function describeSearch(
  { complete, states }: Explored,
  { expanded, cuts }: Searched,
  { maxSteps = 0 }: ExploreOptions,
): string[] {
  if (complete) return [`every one of the ${count(states, 'state')}`];
  const notes = {
    states: [],
    steps: [`no run was followed past ${count(maxSteps, 'step')} (--max-steps)`],
    choose: [`only the first ${grouped(MOST_ALTERNATIVES)} values of a 'choose' were tried`],
    verdict: ['some runs were not followed, since they had more locks or processes than the checks can hold'],
  };
  const left = states - expanded;
  return [
    `${count(expanded, 'state')}, breadth first from reset${left > 0 ? `; ${grouped(left)} more were found and not followed` : ''}`,
    ...cuts.flatMap((cut) => notes[cut]),
  ];
}

function describeSamples(
  { image }: Setup,
  { bounded, random, cut, cutAt, bound, bootSteps, surveysAll }: Sampled,
  { seed = 1, shard }: ExploreOptions,
): string[] {
  const departures = `${count(bound, 'preemption or interrupt', 'preemptions or interrupts')}`;
  const all = `${shard ? "this shard's part of all" : 'all'} with at most ${departures}${surveysAll ? '' : ' early in the run'}`;
  return [
    bounded > 1 &&
      `${count(bounded, 'schedule')} close to round robin${bound > 0 ? `, among them ${all}` : ''}`,
    bounded > 1 &&
      programOf(image).uses.choices &&
      `among those, a 'choose' that gives 1 to ${MOST_VALUES - 1} counts as a preemption`,
    bounded === 1 && 'the round-robin schedule',
    random > 0 && `${count(random, 'random schedule')} from seed ${seed}`,
    shard && `the schedules are shard ${shard.index} of ${shard.count}`,
    bootSteps > 0 &&
      `the schedules start after boot, at the first 'probe switch' (step ${grouped(bootSteps)})`,
    cut > 0 && `${count(cut, 'schedule')} had not ended after ${count(cutAt, 'step')}, and went no further`,
  ].filter((line) => typeof line === 'string');
}

/** Why a search that found no failure proves nothing. */
function shortfallOf({ searched, strategy, stopped }: Explored, options: ExploreOptions): string {
  if (stopped) return stopped;
  switch (searched?.end) {
    case 'states':
      return `stopped at the bound of ${count(options.maxStates ?? 0, 'state')} (--max-states)`;
    case 'memory':
      return 'the states outgrew the bound on memory (--max-memory)';
    case 'exhausted':
      return searched.cuts.includes('steps')
        ? `runs were cut off at ${count(options.maxSteps ?? 0, 'step')} (--max-steps)`
        : 'some runs could not be followed';
    default:
      return searched ? 'there are too many to try them all' : `a ${strategy} search does not try them all`;
  }
}

function findingOf(
  explored: Explored,
  setup: Setup,
  options: ExploreOptions,
  coverage: readonly string[],
): Finding {
  const { recording, complete, states, schedules, searched, stopped, strategy } = explored;
  if (recording) return recording.finding;
  const limits = describeLimits(setup, explored, options);
  if (complete) {
    const message = `no schedule fails: all ${count(states, 'state')} explored (${describeScope(setup)})`;
    return { verdict: 'ok', message, details: limits };
  }
  const covered = [searched?.expanded && count(states, 'state'), schedules && count(schedules, 'schedule')]
    .filter(Boolean)
    .join(' and ');
  const details = [`Covered (${describeScope(setup)}):`, ...coverage.map((line) => `- ${line}`), ...limits];
  if (covered) details.push(...describeReached(setup.image, explored.reached));
  if (searched?.variety) details.push(...describeVariety(setup, searched.variety));
  if (!stopped && !searched?.end && strategy === 'auto')
    details.push('To go further, give --schedules N, --preemptions N or --strategy exhaustive.');
  const reason = shortfallOf(explored, options);
  return {
    verdict: 'incomplete',
    message: covered ? `no failure in ${covered}, but ${reason}` : reason,
    details,
  };
}

export function describeExplored(
  explored: Explored,
  setup: Setup,
  options: ExploreOptions = {},
): ExploreResult {
  const { searched, sampled, depthReached } = explored;
  const coverage = [
    ...(searched ? describeSearch(explored, searched, options) : []),
    ...(sampled ? describeSamples(setup, sampled, options) : []),
  ];
  const finding = findingOf(explored, setup, options, coverage);
  return { ...explored, ...withCaveats(finding, { depthReached, ...setup }), coverage };
}
