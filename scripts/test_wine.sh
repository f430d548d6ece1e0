#!/usr/bin/env bash
# Runs the plugin's installer, the demo and the engine's tests on Windows's Python under Wine, in a chroot of
# Debian 13. Needs root and debootstrap. Further arguments choose among the engine's tests.
# Usage: scripts/test_wine.sh CHROOT_FOLDER [PYTEST ARGUMENTS]
set -euo pipefail
root="$(realpath -m "${1:?Give a folder for the chroot.}")"
shift
cd "$(dirname "$0")/.."

packages=(wine wine64 python3-pefile python3-pip python3-venv ca-certificates)
source scripts/debian_13.sh
prepare_chroot
chroot "$root" dpkg-query -W wine64
python_in_chroot /srv/hydrantflow/tests/wine/in_wine.py /srv/run "$@"
