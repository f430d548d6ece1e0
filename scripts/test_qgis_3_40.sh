#!/usr/bin/env bash
# Runs the plugin's tests on QGIS 3.40, in a chroot of Debian trixie. Needs root and debootstrap.
# Usage: scripts/test_qgis_3_40.sh CHROOT_FOLDER [PYTEST ARGUMENTS]
set -euo pipefail
root="$(realpath -m "${1:?Give a folder for the chroot.}")"
shift
cd "$(dirname "$0")/.."

packages=(qgis python3-qgis qgis-providers poppler-utils python3-pytest python3-venv xvfb xauth ca-certificates fonts-liberation)
source scripts/debian_13.sh
prepare_chroot
chroot "$root" dpkg-query -W qgis
python_in_chroot /srv/hydrantflow/tests/plugin/in_qgis.py /srv/run "$@"
