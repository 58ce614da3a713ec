# shellcheck shell=sh disable=SC2154
# Guests that are bubblewrap containers.

# It runs inside the guest, where /.slicectl is the folder that we furnish.
# shellcheck disable=SC2016
GUEST_INIT='
    name=$1 forwards=$2
    shift 2
    [ ! -e /var/log/slicectl ] || rm -rf /var/log/slicectl
    mkdir -p /etc/ssh /root /home /run/sshd /var/tmp /var/log /tmp /usr/local/bin
    for file in alternatives protocols services; do [ -e /etc/$file ] || ln -sfn /.$file /etc/$file; done
    shell=/bin/bash && [ -x $shell ] || shell=/bin/sh
    # Arguments: a file, and its lines. On a full disk it is left as it was, and never empty or cut short.
    write() {
        file=$1 && shift && printf "%s\n" "$@" >"$file.new" && mv "$file.new" "$file" && return
        rm -f "$file.new" && echo "its $file cannot be written: the disk may be full" >&2 && exit 1
    }
    [ -s /etc/passwd ] || write /etc/passwd "root:x:0:0:root:/root:$shell" sshd:x:0:0::/:/bin/false
    [ -s /etc/group ] || write /etc/group root:x:0:
    [ -s /etc/hosts ] ||
        write /etc/hosts "$(for pair in 127.0.0.1=localhost ::1=localhost "$@"; do echo "${pair%=*} ${pair#*=}"; done)"
    hostname "$name"
    echo "$forwards" >/proc/sys/net/ipv4/ip_forward && ip link set dev lo up || exit 1
    # Requests are full of sudo, and the real one cannot work where there is only root.
    [ -s /usr/local/bin/sudo ] || write /usr/local/bin/sudo "#!/bin/sh" "while :; do case \$1 in
        -u | -g | --user | --group) shift 2 ;; -*) shift ;; *) exec env \"\${@:-sh}\" ;; esac; done"
    [ -x /usr/local/bin/sudo ] || chmod 755 /usr/local/bin/sudo
    state=ready key=/etc/ssh/ssh_host_ed25519_key nap=86400
    serve() {
        # Everyone comes through the relay, so a penalty for one would lock out all. An older sshd has none.
        exempt=-oPerSourcePenaltyExemptList=127.0.0.1
        /usr/sbin/sshd -G -f /dev/null $exempt >/dev/null 2>&1 || exempt=
        { [ -s $key ] || { rm -f $key && ssh-keygen -q -t ed25519 -N "" -f $key; }; } &&
            /usr/sbin/sshd -f /dev/null -h $key $exempt -o AuthenticationMethods=publickey -o StrictModes=no \
                -o "AuthorizedKeysFile /.slicectl/authorized_keys .ssh/authorized_keys" \
                -o "Subsystem sftp internal-sftp"
    } 3>&- >/var/log/sshd.log 2>&1
    [ ! -e /.slicectl/authorized_keys ] || { serve && nap=5; } || state=locked
    trap "setsid sh /.slicectl/services &" USR1
    echo $state >&3
    exec 3>&- >/dev/null 2>&1
    while :; do
        sleep $nap & wait $!
        [ $nap != 5 ] || { read -r server </run/sshd.pid && kill -0 "$server"; } || serve
    done'

# A seccomp program under which setgroups succeeds and does nothing. A user namespace with one id forbids the call,
# and sshd and su give up when it fails.
harmless_setgroups() {
    case $(uname -m) in aarch64) machine='\267' call='\237' ;; *) machine='\76' call='\164' ;; esac
    # shellcheck disable=SC2059
    printf "\40\0\0\0\4\0\0\0\25\0\0\3$machine\0\0\300\40\0\0\0\0\0\0\0\25\0\0\1$call\0\0\0"
    printf '\6\0\0\0\0\0\5\0\6\0\0\0\0\0\377\177'
}

# Arguments: guest, user id, image folder, host name, whether it forwards, then address=name pairs.
# Bubblewrap builds the root as a user without privileges. A second user namespace within it makes the guest
# root of its own network, and locks the mounts against it.
start_container() {
    guest=$1 image=$3 home=$DATA/$SLICE/$1 own=$RUN/$SLICE/$1
    root=$home/root
    own_folders "$home" "$2" "$own/shared" "$DATA/$SLICE/downloads"
    unfold_long_paths
    shift 3
    # An earlier life may have left links where mount points go.
    for entry in usr proc dev .alternatives .protocols .services .slicectl .downloads; do
        [ ! -L "$root/$entry" ] || rm "$root/$entry"
    done
    # Only if they are wrong, since on a full disk they could not be made again.
    [ "$(cd "$root" && readlink bin sbin lib lib64 | tr '\n' ' ')" = 'usr/bin usr/sbin usr/lib usr/lib64 ' ] ||
        (cd "$root" && rm -rf bin sbin lib lib64 && ln -s usr/bin usr/sbin usr/lib usr/lib64 .)
    extras=
    for entry in local src; do [ ! -d "$image/usr/$entry" ] || extras="$extras --bind $home/$entry /usr/$entry"; done
    for entry in alternatives protocols services; do extras="$extras --ro-bind-try $image/etc/$entry /.$entry"; done
    harmless_setgroups >"$own/seccomp"
    prepare_scope "$guest" --slice=slicectl.slice "$([ ! -e "$own/limits" ] || cat "$own/limits")"
    # shellcheck disable=SC2086
    report=$(
        join_cgroups "$guest" && setsid -f $in_scope setpriv $demote env -i "PATH=$PATH" HOME=/root bwrap \
            --unshare-all --unshare-user --uid 1 --gid 1 --as-pid-1 --new-session --info-fd 4 --seccomp 5 \
            --bind "$root" / --ro-bind "$image/usr" /usr $extras \
            --ro-bind "$own/shared" /.slicectl --ro-bind "$DATA/$SLICE/downloads" /.downloads \
            --proc /proc --dev /dev --chdir / \
            unshare --map-root-user --net --uts --ipc --mount sh -c "$GUEST_INIT" init "$@" \
            3>&1 4>"$own/info" 5<"$own/seccomp" 9<&- 2>"$own/log" >/dev/null </dev/null |
            timeout 30 head -n 1
    ) || true
    pid=$(sed -n 's/.*"child-pid": *\([0-9]*\).*/\1/p' "$own/info")
    [ -z "$pid" ] || record_process "$guest/process" "$pid" || true
    case $report in
        ready) return ;;
        locked) note "$guest" "no one can log in, since the SSH server did not start: see the guest's /var/log/sshd.log" && return ;;
    esac
    echo "guest $1 did not start: $(tail -c 300 "$own/log")"
    stop_guest "$guest"
    return 1
}

# Arguments: guest, file name, text. The guest can read it.
share() { mkdir -p "$RUN/$SLICE/$1/shared" && furnish "$1" "shared/$2" "$3"; }

# Arguments: guest, our end, its end, its MAC address.
plug() {
    find_guest "$1"
    set -- "$2" link add name "$2" type veth peer name "$3" address "$4" netns "$pid"
    stale=$1
    shift
    inside ip "$@" 2>/dev/null || { inside ip link del dev "$stale" 2>/dev/null || true; inside ip "$@"; }
}

# Arguments: guest, its interface, then addresses and subnet@gateway routes.
open_port() {
    find_guest "$1"
    inner=$2
    shift 2
    {
        echo "link set dev $inner up"
        for entry; do
            case $entry in
                *@*) echo "route replace ${entry%@*} via ${entry#*@} dev $inner onlink" ;;
                *:*) echo "address replace $entry dev $inner nodad" ;;
                *) echo "address replace $entry broadcast + dev $inner" ;;
            esac
        done
    } | nsenter --target "$pid" --net ip -batch -
}

# The guest's first process starts them, so that they have its limits.
begin_services() {
    find_guest "$1"
    furnish "$1" begun ''
    kill -USR1 "$pid"
}

enter_container() {
    require_guest "$1"
    guest=$1 keep=
    shift
    is_root || keep=--preserve-credentials
    join_cgroups "$guest" && exec env -i "PATH=$PATH" HOME=/root LANG=C.UTF-8 TERM="${TERM:-dumb}" \
        nsenter --target "$pid" $keep --user --mount --pid --net --uts --ipc --root --wd -- \
        setpriv --no-new-privs env -C /root -- "$@"
}
