# What .ci/windows and .ci/lowest share. Each sets up a Python of its own, and then tries the built wheel on it.
#
#     .ci/SCRIPT [FOLDER [PYTEST ARGUMENTS]]
#
# A FOLDER is kept, with what was installed and compiled in it, so that the next run there is quicker.

root=$(cd "$(dirname "$0")/.." && pwd)
unset PYTHONPATH  # or the checkout would be tried in place of the wheel

fail() {
    echo "$0: $1" >&2
    exit 1
}

need() {
    command -v "$1" >/dev/null || fail "$1 is missing. $2"
}

if (($#)); then
    mkdir -p "$1"
    work=$(cd "$1" && pwd)
    shift
else
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
fi
tests=("$@")
((${#tests[@]})) || tests=(tests/cli tests/search/test_cache.py)

# Leaves us in a copy of the tests and the example, with the wheel in dist/ and uv on the path.
stage() {
    need python3 "Install Python 3.11 or later."
    if [[ ! -x $work/tools/bin/uv ]]; then
        python3 -m venv "$work/tools"
        "$work/tools/bin/pip" install --quiet --disable-pip-version-check uv
    fi
    PATH=$PATH:$work/tools/bin
    rm -rf "$work/slabplan-trial"
    mkdir "$work/slabplan-trial"
    cd "$work/slabplan-trial"
    cp -r "$root"/{tests,examples,pyproject.toml} .
    uv build --quiet --wheel --out-dir dist "$root"
    wheel=$(echo dist/*.whl)
}

# The arguments are the command that starts Python.
try_on() {
    local run
    for run in first second; do
        "$@" -m slabplan solve examples/orders.xlsx examples/slabs.xlsx --generations 5 --threads 2 \
            --csv $run.csv </dev/null 2>&1 | tee $run.log
    done
    if grep -q "plain numba" first.log second.log; then fail "the search fell back to plain numba."; fi
    if grep -q "Compiling" second.log; then fail "the second run compiled the search again."; fi
    cmp first.csv second.csv || fail "the two runs gave different plans."
    "$@" -m slabplan check examples/orders.xlsx examples/slabs.xlsx plan.xlsx </dev/null 2>&1 | cat
    "$@" -m pytest "${tests[@]}" </dev/null 2>&1 | cat
    echo "$0 passed."
}
