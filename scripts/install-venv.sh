#!/bin/sh
# Usage: install-venv.sh PYTHON VENV REQUIREMENT
# Create the virtual environment unless a working one is there, and install acqd into it.
set -eu
python=$1 venv=$2 requirement=$3

fail() { echo "$*" >&2; exit 1; }
recent() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }
has_pip() { "$1" -m pip --version >/dev/null 2>&1; }

if ! recent "$venv/bin/python"; then
    found=$("$python" --version 2>/dev/null) || found="not installed"
    recent "$python" || fail "acqd needs Python 3.11 or later, but $python is $found." \
        "Name another, as in: make demo PYTHON=python3.12"
    [ ! -e "$venv/pyvenv.cfg" ] || fail "$venv was made by another Python. Remove it and try again."
    echo "Creating $venv with $found."
    # Debian ships Python without ensurepip; the system's pip can then fill the environment.
    if "$python" -c 'import ensurepip' 2>/dev/null; then
        "$python" -m venv "$venv"
    else
        "$python" -m venv --without-pip "$venv"
    fi
fi

echo "Installing acqd and its dependencies into $venv. The first time takes a minute or two."
set -- install --quiet --disable-pip-version-check --editable "$requirement"
if has_pip "$venv/bin/python" || "$venv/bin/python" -m ensurepip >/dev/null 2>&1; then
    "$venv/bin/python" -m pip "$@"
elif has_pip "$python"; then
    "$python" -m pip --python "$venv/bin/python" "$@"
else
    fail "$python has no pip. On Debian or Ubuntu: sudo apt-get install python3-venv"
fi
