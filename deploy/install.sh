#!/bin/sh
# Install or upgrade acqd as a service. Each version gets an environment of its own, and the link
# /opt/acqd/current moves only when the new one has proved that it works.
set -eu
umask 022

usage() {
    cat <<END
Usage: install.sh [--python PROGRAM] [--package WHEEL] [--root FOLDER]

Install acqd, or upgrade it. Configuration and data are never overwritten.

  --python PROGRAM  Python 3.11 or later, outside /home and /root (default: python3)
  --package WHEEL   a wheel or a git+ URL, instead of the source tree around this script
  --root FOLDER     try it out under a folder; no user is made and no service is touched

Example: sudo deploy/install.sh
END
}
say() { echo "$*" >&2; }
fail() { say "install.sh: $*"; exit 1; }

tree=$(cd "$(dirname "$0")/.." && pwd)
python=python3 package=$tree root=
while [ $# -gt 0 ]; do
    case $1:${2:+given} in
        --python:given) python=$2 ;;
        --package:given) package=$2 ;;
        --root:given) mkdir -p "$2"; root=$(cd "$2" && pwd); root=${root%/} ;;
        -h:* | --help:*) usage; exit 0 ;;
        *) usage >&2; exit 2 ;;
    esac
    shift 2
done

opt=$root/opt/acqd etc=$root/etc/acqd state=$root/var/lib/acqd
station=$etc/station.toml acqd=$opt/current/bin/acqd
units="acqd.service acqd-backup.service acqd-backup.timer"
release= previous= backup= stage=building was_running=

on_host() { [ -z "$root" ]; }
as_acqd() { if on_host; then (cd / && runuser -u acqd -- "$@"); else "$@"; fi; }
# Under --root, only a stand-in named by ACQD_SYSTEMCTL is ever called.
systemctl=${ACQD_SYSTEMCTL:-}
if on_host && [ -d /run/systemd/system ]; then systemctl=systemctl; fi
services() { [ -z "$systemctl" ] || "$systemctl" "$@"; }

check_machine() {
    ! on_host || [ "$(id -u)" = 0 ] || fail "run it with sudo, or try it out with --root FOLDER"
    case $package in
        git+*) ;;
        "$tree") [ -e "$tree/pyproject.toml" ] ||
            fail "$tree is no source tree; name acqd's wheel or git+ URL with --package" ;;
        *) [ -e "$package" ] || fail "$package: no such file" ;;
    esac
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
        fail "$python is not Python 3.11 or later; name one with --python"
    mkdir -p "$opt/releases"
    exec 9>"$opt/install.lock"
    flock -n 9 || fail "another installation is under way in $opt"
}

build() {
    release=$(mktemp -d "$opt/releases/$(date -u +%Y%m%dT%H%M%SZ)-XXXX")
    chmod 755 "$release"
    say "Installing into $release. This takes a minute or two."
    if "$python" -m pip --help 2>/dev/null | grep -q -e --python; then
        "$python" -m venv --without-pip "$release"
        set -- "$python" -m pip --python "$release/bin/python"
    else
        "$python" -m venv "$release" || fail "$python has no venv; apt-get install python3-venv"
        set -- "$release/bin/python" -m pip
    fi
    "$@" install --quiet --disable-pip-version-check "$package" ||
        fail "pip could not install $package"
    mkdir "$release/systemd"
    for unit in $units; do install -m 644 "$tree/systemd/$unit" "$release/systemd/"; done
}

make_account() {
    on_host || return 0
    getent group acqd >/dev/null || groupadd --system acqd
    getent group dialout >/dev/null || groupadd --system dialout
    getent passwd acqd >/dev/null || useradd --system --gid acqd --groups dialout \
        --home-dir /var/lib/acqd --no-create-home --shell /usr/sbin/nologin acqd
}

new_folder() { # MODE OWNER FOLDER
    [ ! -e "$3" ] || return 0
    mkdir -p "$3" && chmod "$1" "$3"
    ! on_host || chown "$2" "$3"
}

new_file() { # SOURCE TARGET
    [ -e "$2" ] || [ -L "$2" ] || install -D -m 644 "$tree/deploy/$1" "$2"
}

prove() {
    as_acqd "$release/bin/acqd" --version >&2 || fail "the new version does not start"
    [ -n "$previous" ] && [ -e "$station" ] || return 0
    # Prints the database's path. -P keeps a source tree in the current folder out of it.
    database=$(as_acqd "$release/bin/python" -P -c '
import pathlib, sys
from acqd.errors import AcqdError
from acqd.station.config import load_config
try:
    print(load_config(pathlib.Path(sys.argv[1])).database)
except AcqdError as error:
    sys.exit(str(error))' "$station") || fail "the new version refuses $station"
    case $database in "$root"/*) ;; *) return 0 ;; esac # a trial stays under its root
    [ -s "$database" ] || return 0
    say "Backing up $database."
    report=$(as_acqd "$acqd" backup --config "$station" --format json) ||
        fail "no upgrade without a backup"
    backup=$(printf %s "$report" | "$python" -c 'import json; print(json.loads(input())["file"])')
}

lay_out() {
    new_folder 750 root:acqd "$etc"
    new_folder 750 root:acqd "$etc/credentials"
    new_folder 750 acqd:acqd "$state"
    new_file station.toml "$station"
    new_file 70-acqd.rules "$root/etc/udev/rules.d/70-acqd.rules"
    new_file modules-load.conf "$root/etc/modules-load.d/acqd.conf"
    mkdir -p "$root/usr/local/bin"
    ln -sfn "$acqd" "$root/usr/local/bin/acqd"
    if on_host && [ -n "$systemctl" ]; then
        modprobe -a usbserial cdc_acm || say "USB serial ports may not work: modprobe failed."
        { udevadm control --reload && udevadm trigger --subsystem-match=tty; } ||
            say "The udev rules take effect at the next boot."
    fi
}

# Units go below /usr/local, so that anything of the administrator's in /etc comes first.
activate() { # RELEASE
    for unit in $units; do
        install -D -m 644 "$1/systemd/$unit" "$root/usr/local/lib/systemd/system/$unit"
    done
    sync -f "$1"
    ln -sfn "releases/${1##*/}" "$opt/next"
    mv -T "$opt/next" "$opt/current" || return
    services daemon-reload
}

roll_back() {
    say "Going back to $previous."
    [ -z "$was_running" ] || services stop acqd.service
    activate "$previous" || return
    if [ -n "$backup" ] && ! as_acqd "$acqd" runs --db "$database" --last 1 >/dev/null; then
        say "The old version cannot read the database any more; restoring $backup."
        as_acqd "$acqd" restore "$backup" --config "$station" >&2 || return
    fi
    [ -z "$was_running" ] || services start acqd.service
}

finish() {
    set +e
    [ "$stage" != done ] || return
    if [ "$stage" = switching ]; then
        [ -n "$previous" ] || return
        roll_back || { say "Going back failed too; see journalctl -u acqd."; return; }
    fi
    [ -z "$release" ] || rm -rf "$release"
    [ -z "$previous" ] || say "The upgrade failed. The installed version stays in use."
}

check_machine
[ ! -x "$acqd" ] || previous=$opt/$(readlink "$opt/current")
trap finish EXIT
trap 'exit 1' HUP INT TERM
build
make_account
prove
lay_out
case $(services is-active acqd.service || true) in
    active | activating | reloading) was_running=yes ;;
esac
stage=switching
[ -z "$was_running" ] || services stop acqd.service
activate "$release"
[ -z "$was_running" ] || services start acqd.service || fail "the new version did not become ready"
stage=done

for old in "$opt"/releases/*; do
    [ "$old" = "$release" ] || [ "$old" = "$previous" ] || rm -rf "$old"
done
if [ -n "$previous" ]; then
    say "Upgraded."
else
    say "Installed. Describe the station in $station, then:"
    say "  sudo -u acqd acqd check --config $station"
    say "  sudo systemctl enable --now acqd.service acqd-backup.timer"
fi
