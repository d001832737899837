import Module from 'node:module';
import { unlessRecordingFails } from './claim.cjs';

interface Loadable {
  exports: unknown;
  load(file: string): void;
}

/**
 * Hands over the exports of each CommonJS file that matches, as soon as it has loaded. This finds a runner that is
 * started as a library (react-scripts, ts-node, a script of the project's), and so has no executable to recognise.
 */
export function afterLoad<Exports>(file: RegExp, patch: (exports: Exports, file: string) => void): void {
  const prototype = Module.prototype as unknown as Loadable;
  const { load } = prototype;
  prototype.load = function (this: Loadable, loaded) {
    load.call(this, loaded);
    if (file.test(loaded.replaceAll('\\', '/')))
      unlessRecordingFails(() => patch(this.exports as Exports, loaded), undefined);
  };
}
