name: Performance

on: pull_request

permissions:
  contents: read

jobs:
  compare:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        measure: [time, instructions]
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - name: Compare with the base branch
        shell: bash
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        run: scripts/check-regression.sh "$BASE" --measure ${{ matrix.measure }} | tee -a "$GITHUB_STEP_SUMMARY"
      - name: Keep the raw samples
        if: always()
        uses: actions/upload-artifact@v7
        with:
          name: comparison-${{ matrix.measure }}
          path: build/regression/compare.csv
