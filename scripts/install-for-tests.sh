#!/bin/sh
# Install Mosquitto, its clients and Chromium through apt where they are missing and can be had.
# This never fails: without them the broker and browser tests skip, or fail under CI=true.
PATH=$PATH:/usr/sbin:/usr/local/sbin

have() { command -v "$1" >/dev/null 2>&1; }
cannot() {
    echo "Cannot install$1: $2. The tests that need it will skip, or fail under CI=true." >&2
}
give_up() {
    cannot "$missing" "$1"
    exit 0
}

missing=
have mosquitto || missing=" mosquitto"
have mosquitto_sub || missing="$missing mosquitto-clients"
have chromium || have chromium-browser || have google-chrome || missing="$missing chromium"
[ -n "$missing" ] || exit 0

have apt-get || give_up "this system has no apt"
sudo=
if [ "$(id -u)" != 0 ]; then
    sudo="sudo -n"
    $sudo true 2>/dev/null || give_up "it needs root (sudo apt-get install$missing)"
fi

echo "Installing$missing through apt, for the tests. They need no system service."
apt="$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=60"
# One unreachable source fails the update, though the packages may still be had.
$apt update >/dev/null
# One at a time, so that a system without one of them still gets the others.
for package in $missing; do
    $apt install --yes --no-install-recommends "$package" >/dev/null ||
        cannot " $package" "apt-get failed"
done
