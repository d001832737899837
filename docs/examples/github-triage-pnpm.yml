name: Tests
on: [push, pull_request]
permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: pnpm/action-setup@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: pnpm install --frozen-lockfile
      - run: pnpm run --if-present build
      - name: Test, and record the order
        run: pnpm exec mtbisect record -- pnpm test
      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: recording
          path: mtbisect-recording.json

  # A job of its own starts from a clean checkout, without what the failed run left on disk.
  triage:
    needs: test
    if: failure()
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: pnpm/action-setup@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: pnpm install --frozen-lockfile
      - run: pnpm run --if-present build
      - uses: actions/download-artifact@v4
        # There is none if a step before the tests failed.
        continue-on-error: true
        with:
          name: recording
      - name: Find the culprits
        run: |
          # If no test failed, another step did, and there is nothing to triage.
          grep -qs '"failed":true' mtbisect-recording.json || exit 0
          # Exit code 1 only says that the order is not to blame.
          pnpm exec mtbisect --from mtbisect-recording.json --budget 20m --fix \
            --output triage/report.json --output triage/report.md --output triage/fix.patch || test $? -eq 1
      - uses: actions/upload-artifact@v4
        with:
          name: triage
          path: triage
