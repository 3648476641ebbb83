#!/usr/bin/env bash
# Builds the sdist, and from it a repaired manylinux wheel, into wheels/dist/. Needs the "dev" extra.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

python -m build --outdir "$scratch" .
rm -rf wheels/dist
python -m auditwheel repair --wheel-dir wheels/dist "$scratch"/*.whl
mv "$scratch"/*.tar.gz wheels/dist/
ls wheels/dist
