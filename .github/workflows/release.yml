name: release
"on":
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  build:
    strategy:
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
        working-directory: editors/vscode
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup update stable && rustup default stable
      - run: npm ci --ignore-scripts
      - run: |
          files="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/raw/$GITHUB_SHA"
          npm run package -- --baseImagesUrl "$files/editors/vscode"
          server/smtls solve ../../examples/routes.smttc
          name="smtls-$(node -p 'process.platform + "-" + process.arch')"
          mkdir release
          mv smtls.vsix "release/$name.vsix"
          cp ../../LICENSE-* server
          tar -czf "release/$name.tar.gz" -C server .
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: editors/vscode/release
  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft ./*
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
