#!/usr/bin/env bash
# Runs the plugin's tests on QGIS 3.40, in a chroot of Debian trixie. Needs root and debootstrap.
# Usage: scripts/test_qgis_3_40.sh CHROOT_FOLDER [PYTEST ARGUMENTS]
set -euo pipefail
root="$(realpath -m "${1:?Give a folder for the chroot.}")"
shift
cd "$(dirname "$0")/.."

[ -x "$root/usr/bin/apt-get" ] || debootstrap --variant=minbase trixie "$root"
packages=(qgis python3-qgis qgis-providers python3-pytest python3-venv xvfb xauth ca-certificates fonts-liberation)
if ! chroot "$root" dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    chroot "$root" apt-get update -qq
    DEBIAN_FRONTEND=noninteractive chroot "$root" apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
fi
# pip inside must trust what pip outside trusts.
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"

rm -rf "$root/srv/hydrantflow" "$root/srv/run"
mkdir -p "$root/srv/hydrantflow"
git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$root/srv/hydrantflow"

chroot "$root" dpkg-query -W qgis
# The mounts live in a namespace of their own, and so end with the run.
unshare --mount bash -c '
    mount --rbind /proc "$0/proc" && mount --rbind /dev "$0/dev" &&
    chroot "$0" /usr/bin/python3 /srv/hydrantflow/tests/plugin/in_qgis.py /srv/run "$@"' "$root" "$@"
