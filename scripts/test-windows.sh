#!/usr/bin/env bash
# Runs tests on Windows' own Node, from conda-forge, under Wine. It needs `wine` and `micromamba`.
# With no arguments it runs the files listed below; otherwise, the files that are named.
#
# Wine 8 cannot make links, open a TCP connection from Node, or run the shims that npm writes.
# Only Linux's builds of native packages such as esbuild are installed. Tests that need any of
# those are left to the GitHub workflow.
set -euo pipefail
cd "$(dirname "$0")/.."

work=${TMPDIR:-/tmp}/prebake-ci-wine
export WINEPREFIX=$work/prefix WINEARCH=win64 WINEDEBUG=-all WINEPATH='C:\node'
# Without this, Wine offers to download .NET and a browser engine.
export WINEDLLOVERRIDES='mscoree,mshtml='
unset NODE_EXTRA_CA_CERTS
mkdir -p "$work"
trap 'wineserver -k || true' EXIT

if [ ! -f "$work/ready" ]; then
  wineboot -i 2>/dev/null
  # Node refuses to start on Wine's default version of Windows.
  wine winecfg -v win10
  micromamba create -y -q -p "$WINEPREFIX/drive_c/node" --platform win-64 -c conda-forge nodejs=22
  touch "$work/ready"
fi

# Under Wine, Node can write to a file but not to a Unix pipe.
windows_node() {
  local status=0
  wine node.exe "$@" >"$work/stdout" 2>"$work/stderr" </dev/null || status=$?
  cat "$work/stdout" "$work/stderr"
  return "$status"
}

if [ $# = 0 ]; then
  # generated/ is committed, so this shows that Windows writes the same bytes.
  windows_node dist/prebake.cjs check
  set -- test/windows/*.test.js test/stages/formats/saved.test.js test/cli/repeated-gen.test.js
fi
windows_node --test --test-concurrency=2 --test-reporter=spec "$@"
