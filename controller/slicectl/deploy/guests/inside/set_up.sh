# shellcheck shell=sh disable=SC2154,SC1091
# Gives a container or a VM what its request takes for granted. It runs at each boot, with its stages as arguments.
# What it prints reaches the slice's owner as warnings.
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
. /.slicectl/settings

# Arguments: a function. It runs once in a guest's life, so that the experimenter's later changes stand.
once() {
    [ -e "/var/lib/slicectl/$IDENTITY-$1" ] && return
    "$1" && : >"/var/lib/slicectl/$IDENTITY-$1"
}

# Arguments: a value, then files under /proc/sys/net. IPv6 may be missing.
set_kernel() {
    value=$1 && shift
    for file; do [ ! -e "/proc/sys/net/$file" ] || echo "$value" >"/proc/sys/net/$file"; done
}

network() {
    [ -n "$IS_VM" ] && [ -z "$FORWARDS" ] || set_kernel "${FORWARDS:-0}" ipv4/ip_forward
    admit_logins
    [ -n "$ACCOUNT" ] || { grep -qsw "$NAME" /etc/hosts || cat /.slicectl/hosts >>/etc/hosts; return; } # of the first release, which keeps what it has
    set_kernel 1 ipv6/conf/all/keep_addr_on_down
    set_kernel 0 ipv4/conf/all/rp_filter ipv4/conf/default/rp_filter # the way back may be another of the same length
    set_kernel '0 65535' ipv4/ping_group_range 2>/dev/null
    # A router cannot ask for its neighbours while it still checks its own address.
    [ -z "$FORWARDS" ] || { set_kernel 1 ipv6/conf/all/forwarding && set_kernel 0 ipv6/conf/default/accept_dad; }
    once name_nodes
    [ -z "$IS_VM" ] || [ -z "$HAS_EGRESS" ] || {
        ip route add default via 169.254.0.1 metric 1000
        ip address add fd53::2/64 dev eth0 && ip route add default via fd53::1 metric 2000
    } 2>/dev/null
}

name_nodes() {
    rm -f /etc/hosts /etc/resolv.conf && cat /.slicectl/hosts >/etc/hosts &&
        echo nameserver 169.254.0.1 >/etc/resolv.conf || return
    [ -e /etc/host.conf ] || echo multi on >/etc/host.conf # or a name has only its first address
    [ -n "$IS_VM" ] || echo "$NAME" >/etc/hostname
}

# Everyone comes through the relay, so a penalty for one would lock out all. An older sshd has none.
admit_logins() {
    [ ! -d /etc/ssh/sshd_config.d ] || [ -s /etc/ssh/sshd_config.d/slicectl.conf ] || ! grep -qs PerSourcePenalt /usr/sbin/sshd ||
        echo PerSourcePenaltyExemptList=127.0.0.1,169.254.0.1 >/etc/ssh/sshd_config.d/slicectl.conf
}

contents() {
    [ -n "$ACCOUNT" ] || return 0
    [ -z "$IS_VM" ] || blockstores mount_store
    once add_accounts
    once share_key
    once add_tools
    [ ! -e /.downloads/repository ] || once unpack_repository
}

# Arguments: a number, MiB or 0 for what there is, and where. A container's are mounted before it starts.
mount_store() {
    store=/var/lib/slicectl/$IDENTITY-store$1
    mkdir -p "$3" || return
    [ "$2" != 0 ] || { mkdir -p "$store" && mount -o bind "$store" "$3"; return; }
    [ -e "$store" ] || { truncate -s "$2M" "$store.new" && mke2fs -q -F -m 0 -j "$store.new" >/dev/null && mv "$store.new" "$store"; } &&
        mount -o loop "$store" "$3"
}

add_accounts() {
    [ "$(grep -c '' /proc/self/uid_map)" != 1 ] || [ -n "$IS_VM" ] || return 0
    mkdir -p /etc/sudoers.d && : >/etc/sudoers.d/slicectl && add_account "$ACCOUNT" authorized_keys || return
    for other in $OTHER_ACCOUNTS; do add_account "$other" "keys-$other" || return; done
}

# Arguments: its name, and our file of its keys. Images differ in their programs for this, and some have none.
add_account() {
    if ! grep -q "^$1:" /etc/passwd; then
        id=20000 shell=/bin/bash && [ -x $shell ] || shell=/bin/sh
        while grep -q ":$id:" /etc/passwd /etc/group; do id=$((id + 1)); done
        mkdir -p /users && { [ -e "/users/$1" ] || cp -r /etc/skel "/users/$1" 2>/dev/null || mkdir "/users/$1"; }
        grep -q "^$1:" /etc/group || echo "$1:x:$id:" >>/etc/group
        [ ! -e /etc/shadow ] || echo "$1:*:::::::" >>/etc/shadow
        echo "$1:x:$id:$id::/users/$1:$shell" >>/etc/passwd && chown -R $id:$id "/users/$1" || return
    fi
    echo "$1 ALL=(ALL:ALL) NOPASSWD: ALL" >>/etc/sudoers.d/slicectl || return
    [ -d "/users/$1" ] && [ -e "/.slicectl/$2" ] || return 0
    accept_keys "/users/$1" "$2" && chown -R "$1:" "/users/$1/.ssh"
}

# Arguments: a home, and one of our files.
accept_keys() (umask 077 && mkdir -p "$1/.ssh" && cat "/.slicectl/$2" >>"$1/.ssh/authorized_keys")

share_key() {
    [ ! -e /.slicectl/authorized_keys ] || [ -n "$IS_VM" ] || accept_keys /root authorized_keys
    [ -z "$ACCEPTS_KEY" ] || accept_keys /root key.pub
    [ -z "$HOLDS_KEY" ] || (
        umask 077 && mkdir -p /root/.ssh && cd /root/.ssh && cat /.slicectl/key >"$KEY_FILE" && cat /.slicectl/key.pub >"$KEY_FILE.pub"
    )
    # Scripts log in to other nodes with no one there to answer a question.
    mkdir -p /etc/ssh/ssh_config.d && echo StrictHostKeyChecking accept-new >/etc/ssh/ssh_config.d/slicectl.conf
    [ -e /etc/ssh/ssh_config ] || echo 'Include /etc/ssh/ssh_config.d/*.conf' >/etc/ssh/ssh_config
}

add_tools() {
    mkdir -p /local /usr/local/bin /usr/bin && chmod 1777 /local || return
    printf '#!/bin/sh\nexec sh /.slicectl/geni-get "$@"\n' >/usr/local/bin/geni-get && chmod 755 /usr/local/bin/geni-get
    ln -sf ../local/bin/geni-get /usr/bin/geni-get 2>/dev/null || true
}

# By the guest's own tar, so nothing in the archive can reach further than the guest can.
unpack_repository() {
    { mkdir -p /local/repository && tar -x -z -o -f /.downloads/repository -C /local/repository; } 2>/dev/null ||
        { echo "its repository could not be unpacked: the disk may be too small, or the image may lack tar" && return 1; }
    chown -R -h "$ACCOUNT:" /local/repository 2>/dev/null
    printf '[safe]\n\tdirectory = /local/repository\n' >>/etc/gitconfig
}

mkdir -p /var/lib/slicectl
for stage; do "$stage"; done
