# shellcheck shell=bash

# Installs Debian packages, unless all of them are there.
apt_install() {
    [ "$(dpkg-query -Wf '${db:Status-Status}\n' "$@" 2>&1 | sort -u)" != installed ] || return 0
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
    [ "$EUID" = 0 ] || apt=(sudo "${apt[@]}")
    # Checks run side by side, and `update` does not wait for apt's own lock.
    apt=(flock --close /var/lib/apt "${apt[@]}")
    "${apt[@]}" update
    "${apt[@]}" install -y --no-install-recommends "$@" >/dev/null
}
