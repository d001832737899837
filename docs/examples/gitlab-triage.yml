stages: [test, triage]

default:
  image: node:22
  before_script:
    - npm ci
    - npm run build --if-present

test:
  stage: test
  script:
    - npx mtbisect record -- npm test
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
      npx mtbisect --from mtbisect-recording.json --budget 20m --fix
      --output triage/report.json --output triage/report.md --output triage/fix.patch || test $? -eq 1
  artifacts:
    when: always
    paths: [triage]
