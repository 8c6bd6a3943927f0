# One build for each brand. A new file in config/brands/ adds a job.
on:
  push:
    branches: [main]
jobs:
  brands:
    runs-on: ubuntu-latest
    outputs:
      matrix: ${{ steps.list.outputs.matrix }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 24 }
      - run: npm ci
      - id: list
        run: |
          matrix=$(npm run --silent matrix)
          echo "matrix=$matrix" >> "$GITHUB_OUTPUT"
  build:
    needs: brands
    runs-on: ubuntu-latest
    strategy:
      matrix:
        include: ${{ fromJSON(needs.brands.outputs.matrix) }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with: { node-version: 24 }
      - run: npm ci
      - run: npm run build
        env:
          BRAND: ${{ matrix.brand }}
      - uses: actions/upload-artifact@v4
        with: { name: '${{ matrix.brand }}', path: dist }
