# Sourced by ./run, ./test and .ci/run, in the project's folder. POSIX sh.

fail() {
    printf '%s\n' "$1" >&2
    exit 1
}

is_supported_python() {
    "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' >/dev/null 2>&1
}

find_python() {
    if [ -n "${PYTHON:-}" ]; then
        is_supported_python "$PYTHON" || fail "PYTHON is set to $PYTHON, which is not Python 3.11 or newer."
        printf '%s\n' "$PYTHON"
        return
    fi
    for candidate in python3 python3.13 python3.12 python3.11 python3.14 python; do
        if is_supported_python "$candidate"; then
            printf '%s\n' "$candidate"
            return
        fi
    done
    fail "Spanwise needs Python 3.11 or newer: install it, or set PYTHON to its path."
}

create_venv() {
    interpreter=$(find_python) || exit 1
    "$interpreter" -c 'import ensurepip, venv' >/dev/null 2>&1 ||
        fail "$interpreter lacks its venv module: install it (python3-venv on Debian and Ubuntu)."
    "$interpreter" -m venv --clear .venv || fail "Could not create $PWD/.venv: see the message above."
}

# The folder counts too, because an editable install points at it.
fingerprint() {
    { pwd -P && cat pyproject.toml requirements/base.txt "requirements/$1.txt"; } | cksum
}

pip_install() {
    if ! .venv/bin/python -m pip install --disable-pip-version-check --no-input "$@" >.venv/pip.log 2>&1; then
        tail -n 15 .venv/pip.log >&2
        fail "The installation failed (see $PWD/.venv/pip.log): check the network, then start again."
    fi
}

is_installed() {
    [ "$(cat ".venv/installed-$1" 2>/dev/null)" = "$(fingerprint "$1")" ]
}

install_requirements() {
    echo "Installing requirements/$1.txt into .venv (a minute or two, once) ..." >&2
    # The stamp goes first and comes back last, so an interrupted installation is redone.
    rm -f ".venv/installed-$1"
    [ "$1" != base ] || rm -f .venv/installed-dev .venv/installed-reader
    .venv/bin/python -m pip --version >/dev/null 2>&1 ||
        .venv/bin/python -m ensurepip >/dev/null 2>&1 ||
        create_venv
    pip_install -r requirements/base.txt -r "requirements/$1.txt"
    [ "$1" != base ] || pip_install --no-deps --editable .
    fingerprint "$1" >".venv/installed-$1"
}

# Usage: prepare_venv base|dev|reader. Needs no network when nothing has changed.
prepare_venv() {
    is_supported_python .venv/bin/python || create_venv
    is_installed base || install_requirements base
    is_installed "$1" || install_requirements "$1"
}
