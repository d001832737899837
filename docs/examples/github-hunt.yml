name: Order dependencies
on:
  schedule:
    - cron: "0 3 * * *"
permissions:
  contents: read

jobs:
  hunt:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - run: npm run build --if-present
      - name: Hunt
        env:
          SHARD: ${{ matrix.shard }}
        run: npx mtbisect hunt --shard "$SHARD/3" --budget 20m --output "shards/$SHARD.json" || test $? -eq 1
      - uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: shards

  gate:
    needs: hunt
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm ci
      - uses: actions/download-artifact@v4
        with:
          path: shards
          merge-multiple: true
      - name: Merge
        run: npx mtbisect merge shards/*.json
