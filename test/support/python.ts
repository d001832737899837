/** Debian's pytest, with the plugins that scripts/setup.mjs installs. The PATH may lead to another Python. */
export const DEBIAN_PYTEST = ['/usr/bin/python3', '-m', 'pytest'];

/** Keeps pytest from loading the installed plugins, which takes most of its start. */
export const NO_PLUGINS = ['xdist', 'xdist.looponfail', 'django', 'rerunfailures'].map((name) => `-pno:${name}`);
