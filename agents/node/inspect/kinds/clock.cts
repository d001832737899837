// Every library fakes time by replacing the same few members, so together they count as one state.
import Module from 'node:module';
import timers from 'node:timers';
import { preserve } from '../graph/preserve.cjs';
import { CLOCK_GLOBALS, CLOCK_LABEL, CLOCK_OF_PROCESS, TIMERS } from '../shared-objects.cjs';
import type { TestRuntime } from '../test-runtime.cjs';
import { isInspectable, isMap, itemsOf, keysOf, ownValue } from '../values/members.cjs';
import { render } from '../values/render.cjs';
import { keepProperty } from '../values/restore.cjs';
import type { Kind, State } from './kind.cjs';

/** Bun's fake time is told from the real one by their distance. */
const NEAR_MS = 30_000;
/** Where the clock of @sinonjs/fake-timers, which Jest and Vitest use too, keeps what is pending. */
const PENDING = ['timers', 'timerHeap', 'jobs'];

/** Bun fakes time inside the engine. */
interface BunClock {
  isFakeTimers?(): boolean;
  useRealTimers(): void;
  setSystemTime(time?: number): void;
}

const load = Module.createRequire(`${__dirname}/`);

export function clockMembers({ global, process }: TestRuntime): { owner: object; key: string }[] {
  const owners: [object, string[]][] = [
    [global, CLOCK_GLOBALS],
    [process, CLOCK_OF_PROCESS],
    [timers, TIMERS],
    [load('node:timers/promises'), TIMERS],
  ];
  return owners.flatMap(([owner, keys]) => keys.map((key) => ({ owner, key })));
}

export function fakeClockOf(runtime: TestRuntime): object | undefined {
  return clockMembers(runtime)
    .map(({ owner, key }) => ownValue(ownValue(owner, key), 'clock'))
    .find(isInspectable);
}

export function clock(runtime: TestRuntime): Kind {
  const bun = runtime.process.versions.bun ? (load('bun:test').jest as BunClock) : undefined;
  const members = clockMembers(runtime).map((member) => ({ ...member, first: ownValue(member.owner, member.key) }));
  // Bun moves the time of the tests' realm only.
  const { now } = runtime.global.Date as DateConstructor;
  const startedAt = Date.now();
  const capture = (): State[] => {
    const fake = fakeClockOf(runtime);
    // A lazy getter, such as that of `performance`, turns into a value by itself.
    const replaced = members.filter(({ owner, key, first }) => {
      const value = ownValue(owner, key);
      return ownValue(value, 'clock') || (first !== undefined && value !== first);
    });
    const ofBun = bun && Math.abs(now() - startedAt) > NEAR_MS ? now() : undefined;
    const isBunFake = Boolean(bun?.isFakeTimers?.());
    const names = [...new Set(replaced.map(({ key }) => key))];
    const listed = names.length > 0 ? ` (${names.slice(0, 3).join(', ')}${names.length > 3 ? ', …' : ''})` : '';
    const isOn = names.length > 0 || isBunFake || ofBun !== undefined;
    const restores = members.map(({ owner, key }) => keepProperty(owner, key));
    const restore = (): void => {
      for (const one of restores) one();
      if (!isBunFake) bun?.useRealTimers();
      bun?.setSystemTime(ofBun);
    };
    const identity = [isBunFake, ofBun, ...replaced.map(({ owner, key }) => ownValue(owner, key))];
    const time = ownValue(fake, 'now');
    const isFirst = members.some(({ first }) => ownValue(first, 'clock') === fake);
    const at = (ms: unknown): string => (typeof ms === 'number' ? ` at ${new Date(ms).toJSON()}` : '');
    return [
      {
        key: CLOCK_LABEL,
        label: !fake && String(names) === 'Date' ? `${CLOCK_LABEL} (Date)` : CLOCK_LABEL,
        text: isOn ? `on${at(time ?? ofBun)}${listed}` : 'off',
        identity,
        restore,
      },
      ...(fake && isFirst
        ? [{ label: 'the time of the fake timers', text: at(time).slice(4), restore: keepProperty(fake, 'now') }]
        : []),
    ];
  };
  return { name: 'clock', capture };
}

/** What waits on a fake clock that was there before the stretch. */
export function pendingFakeTimers(runtime: TestRuntime): Kind {
  const fake = fakeClockOf(runtime);
  const capture = (): State[] => {
    if (!fake) return [];
    const table = ownValue(fake, 'timers');
    const byId = isInspectable(table) ? table : {};
    const pending = isMap(byId) ? [...Map.prototype.values.call(byId)] : keysOf(byId).map((id) => ownValue(byId, id));
    const identity = [...pending, ...(itemsOf(ownValue(fake, 'jobs') ?? [], Infinity) ?? [])];
    const restores = PENDING.flatMap((key) => [keepProperty(fake, key), preserve(ownValue(fake, key))]);
    const delays = (): string => identity.map((timer) => `${render(ownValue(timer, 'delay') ?? 0)} ms`).join(', ');
    const text = (): string => (identity.length > 0 ? `${identity.length} (${delays()})` : 'none');
    const restore = (): void => {
      for (const one of restores) one();
    };
    return [{ label: 'pending fake timers', text, identity, restore }];
  };
  return { name: 'fake-timer', capture };
}
