#!/bin/sh
# Install Mosquitto and its clients through apt where they are missing and can be installed.
# This never fails: without them the broker tests skip, or fail under CI=true.
PATH=$PATH:/usr/sbin:/usr/local/sbin

have() { command -v "$1" >/dev/null 2>&1; }
give_up() {
    echo "Cannot install$missing: $1. The broker tests will skip, or fail under CI=true." >&2
    exit 0
}

missing=
have mosquitto || missing=" mosquitto"
have mosquitto_sub || missing="$missing mosquitto-clients"
[ -n "$missing" ] || exit 0

have apt-get || give_up "this system has no apt"
sudo=
if [ "$(id -u)" != 0 ]; then
    sudo="sudo -n"
    $sudo true 2>/dev/null || give_up "it needs root (sudo apt-get install$missing)"
fi

echo "Installing$missing through apt, for the broker tests."
apt="$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=60"
# One unreachable source fails the update, though the packages may still be had.
$apt update >/dev/null
$apt install --yes --no-install-recommends $missing >/dev/null || give_up "apt-get failed"
echo "Installed$missing. The tests start brokers of their own and need no system service."
