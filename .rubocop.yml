AllCops:
  TargetRubyVersion: 2.7
  NewCops: disable
  SuggestExtensions: false

# The same width as the TypeScript.
Layout/LineLength:
  Max: 120

Metrics/AbcSize:
  Max: 26

Metrics/ClassLength:
  Max: 120

Metrics/CyclomaticComplexity:
  Max: 10

Metrics/MethodLength:
  Max: 16

Metrics/PerceivedComplexity:
  Max: 10

# `Mtbisect` is reopened in every file, and the fixtures' classes are plain to see.
Style/Documentation:
  Enabled: false

# Shared state is what the fixtures are there to leak.
Style/ClassVars:
  Exclude:
    - fixtures/**/*
