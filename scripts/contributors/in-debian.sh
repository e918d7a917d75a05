#!/usr/bin/env bash
# Usage: scripts/contributors/in-debian.sh RELEASE COMMAND...
# Runs a command in a fresh clone of HEAD on a bare Debian, as in
#   scripts/contributors/in-debian.sh trixie scripts/test.sh
# The system comes from the archive that apt uses here, and is kept in build/debian-RELEASE with
# what the command installs. Remove that folder to start from a bare one again. It needs root.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[[ $# -ge 2 && $1 =~ ^[a-z]+$ ]] || die 2 "name a release, such as trixie, and a command (see --help)"
release=$1
shift
system=$builds/debian-$release

if [ ! -d "$system" ]; then
    ensure_packages debootstrap debian-archive-keyring git
    # shellcheck disable=SC2016
    archive=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | sed -n 1p)
    say "Installing a bare Debian $release in $system"
    as_root rm -rf "$system.part"
    mkdir -p "$builds"
    log=$(as_root debootstrap --variant=minbase "$release" "$system.part" ${archive:+"$archive"} 2>&1) ||
        die 3 "debootstrap failed:"$'\n'"$(tail -n 10 <<<"$log")"
    # So that pip trusts there what it trusts here.
    if [ -d /usr/local/share/ca-certificates ]; then
        as_root cp -rL /usr/local/share/ca-certificates "$system.part/usr/local/share"
    fi
    as_root mv "$system.part" "$system"
fi
as_root rm -rf "$system/csym"
as_root git -c safe.directory='*' clone --quiet --no-hardlinks "$root" "$system/csym"

# The mounts belong to this command alone, so none outlives it.
# shellcheck disable=SC2016
as_root unshare --mount sh -ec '
    for folder in proc sys dev; do mount --rbind "/$folder" "$0/$folder"; done
    exec chroot "$0" env --chdir=/csym --unset=CSYM_BUILD_DIR --unset=CONDA_PREFIX --unset=TMPDIR \
        HOME=/root LC_ALL=C.UTF-8 PATH=/usr/sbin:/usr/bin "$@"' "$system" "$@"
