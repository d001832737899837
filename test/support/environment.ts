// The runners under test must not take themselves for workers of the Vitest that runs these tests.
import path from 'node:path';

for (const name of Object.keys(process.env)) {
  if (
    /^(VITEST|TINYPOOL|GITHUB_|npm_lifecycle)|^(NODE_ENV|TEST|MODE|DEV|PROD|SSR|BASE_URL|SEED|FORCE_TTY)$/.test(name)
  ) {
    delete process.env[name];
  }
}
// Runners print and behave differently on CI. A test must see the same on every machine.
process.env.CI = 'true';
// Node parses these certificates at each start, which can take longer than the start itself. See `forRegistry`.
if (process.env.NODE_EXTRA_CA_CERTS) process.env.REGISTRY_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_EXTRA_CA_CERTS;
if (process.env.CONFORMANCE_PATH)
  process.env.PATH = [process.env.CONFORMANCE_PATH, process.env.PATH].join(path.delimiter);
