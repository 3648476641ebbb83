#!/usr/bin/env bash
# Installs the wheel and the sdist of wheels/dist/, and the last commit by its git URL, each in a new
# environment outside the checkout, and solves with each. Arguments choose among: wheel sdist git.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

for kind in ${@:-wheel sdist git}; do
    echo "== installing from the $kind"
    python3 -m venv "$kind"
    bin=$scratch/$kind/bin
    install=("$bin/pip" install --quiet --no-compile --no-cache-dir)
    # What is checked is that the sources are complete, so they are compiled the quick way.
    case $kind in
        wheel) PATH=$bin CC=no-compiler "${install[@]}" --only-binary :all: "$checkout"/wheels/dist/*.whl ;;
        sdist) # with the lowest build tools that pyproject.toml admits
            bash "$checkout/.ci/floors" > floors.txt
            "${install[@]}" --constraint floors.txt setuptools cython
            CFLAGS=-O0 "${install[@]}" --no-build-isolation "$checkout"/wheels/dist/*.tar.gz ;;
        git) CFLAGS=-O0 "${install[@]}" "git+file://$checkout" ;;
        *) echo "unknown kind of install: $kind" >&2; exit 2 ;;
    esac
    "$bin/ppcg" solve "$checkout/examples/delivery.vrp" | grep -x 'cost  *-164.6'
    "$bin/python" "$checkout/wheels/check_installed.py"
done
