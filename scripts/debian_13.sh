# Shared by the scripts that test in a chroot of Debian 13. They set $root and $packages, and need debootstrap.

# Makes the chroot, and copies the work tree to /srv/hydrantflow in it.
prepare_chroot() {
    [ -x "$root/usr/bin/apt-get" ] || debootstrap --variant=minbase trixie "$root"
    if ! chroot "$root" dpkg -s "${packages[@]}" >/dev/null 2>&1; then
        chroot "$root" apt-get update -qq
        DEBIAN_FRONTEND=noninteractive chroot "$root" apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
    fi
    # pip inside must trust what pip outside trusts.
    cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"

    rm -rf "$root/srv/hydrantflow" "$root/srv/run"
    mkdir -p "$root/srv/hydrantflow"
    git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -cT - | tar -xC "$root/srv/hydrantflow"
}

# Runs the chroot's Python. The mounts live in a namespace of their own, and so end with the run.
python_in_chroot() {
    unshare --mount bash -c '
        for folder in /proc /sys /dev; do mount --rbind $folder "$0$folder" || exit; done
        chroot "$0" /usr/bin/python3 "$@"' "$root" "$@"
}
