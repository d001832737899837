stages: [test, triage]

default:
  image: node:22
  before_script:
    - corepack enable
    - pnpm install --frozen-lockfile
    - pnpm run --if-present build

test:
  stage: test
  script:
    - pnpm exec mtbisect record -- pnpm test
  artifacts:
    when: on_failure
    paths: [mtbisect-recording.json]

triage:
  stage: triage
  when: on_failure
  script:
    # If no test failed, another step did, and there is nothing to triage.
    - >-
      grep -qs '"failed":true' mtbisect-recording.json || exit 0
    # Exit code 1 only says that the order is not to blame.
    - >-
      pnpm exec mtbisect --from mtbisect-recording.json --budget 20m --fix
      --output triage/report.json --output triage/report.md --output triage/fix.patch || test $? -eq 1
  artifacts:
    when: always
    paths: [triage]
