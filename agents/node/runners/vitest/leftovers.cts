// What tests leave running in a process, and would have ended with it.
import { createHook } from 'node:async_hooks';
import timers from 'node:timers';

interface Handle {
  ref?(): void;
  hasRef?(): boolean | undefined;
}

const { clearTimeout } = timers;
const HANDLE = /^(TCP(SERVER)?WRAP|PIPESERVERWRAP|UDPWRAP|PROCESSWRAP|FSEVENTWRAP|STATWATCHER|WORKER)$/;
const REQUEST = /^(FSReq|GetAddrInfo)/;

/** Only a handle that is still open takes a reference. */
function isOpen(handle: Handle): boolean {
  handle.ref?.();
  return Boolean(handle.hasRef?.());
}

/** Notes what is started from now on. */
export class Leftovers {
  private readonly timers: NodeJS.Timeout[] = [];
  private readonly handles: Handle[] = [];
  private readonly hook = createHook({
    init: (_id, type, _trigger, resource) => {
      if (type === 'Timeout') this.timers.push(resource as NodeJS.Timeout);
      else if (type !== 'PROMISE' && HANDLE.test(type)) this.handles.push(resource);
    },
  }).enable();

  /** Stops the timers, and tells whether that was all. To close anything else would run the project's code. */
  clear(): boolean {
    this.hook.disable();
    for (const timer of this.timers.splice(0)) clearTimeout(timer);
    return !this.handles.splice(0).some(isOpen) && !process.getActiveResourcesInfo().some((type) => REQUEST.test(type));
  }
}
