# shellcheck shell=sh disable=SC2154
# Taking a guest to another host. The copy there never runs until the controller has recorded that it is the one.

# Arguments: guest, user id. Writes the files of a guest that is stopped.
pack_guest() {
    if is_vm "$1"; then
        mkdir -p "$DATA/$SLICE/$1.vm" && exec tar -c --sparse --ignore-failed-read -C "$DATA/$SLICE/$1.vm" disk.qcow2
    fi
    apart pack_container "$DATA/$SLICE/$1" "$2"
}

# Arguments: the guest's folder name, user id, then the sizes of a container's disks.
unpack_guest() {
    folder=$DATA/$SLICE/arriving-$1
    erase "$folder" && mkdir -p "$folder" || return
    case $1 in
        *.vm) chmod 711 "$folder" && tar -x --no-same-owner -C "$folder" ;;
        *) shift && apart unpack_container "$folder" "$@" ;;
    esac || { erase "$folder"; return 1; }
}

# For a guest that is coming. Only the remains of a migration are known to hold nobody's work.
make_way() { if [ -e "$RUN/$SLICE/$1/incoming" ]; then erase_guest "$1"; else set_aside "$1"; fi; }

# Once both ends have said that the copy is whole.
accept_guest() {
    make_way "${1%.vm}"
    mv "$DATA/$SLICE/arriving-$1" "$DATA/$SLICE/$1"
}

# A migration goes on after its controller has gone, and holds this lock until it ends.
await_departure() { [ ! -d "$RUN/$SLICE/$1" ] || { exec 7<"$RUN/$SLICE/$1" && flock 7; }; }

say_whether_running() { await_departure "$1" && { ! find_guest "$1" || echo @yes; }; }

# With the processor that the VM was given when it booted.
describe_vm() { virsh dumpxml "$SLICE-$1"; }

# Arguments: guest, then what `describe_vm` said on its host. Whether it could go on running here.
say_whether_alike() {
    case $2 in
        "<domain type='kvm'"*) has_kvm || return 0; kind=kvm ;;
        *) kind=qemu ;;
    esac
    case $2 in *"<cpu mode='custom'"*) ;; *) echo @yes && return ;; esac
    verdict=$(echo "$2" | virsh hypervisor-cpu-compare /proc/self/fd/0 --virttype $kind 2>&1)
    case $verdict in *incompatible*) ;; *) echo @yes ;; esac
}

# Where libvirt has QEMU look for certificates. Those without our mark are the operator's, and are used as they are.
CERTIFICATES=/etc/pki/qemu
OUR_CERTIFICATES=$CERTIFICATES/from-slicectl

# Arguments: guest, then an authority, a certificate and its key.
lend_certificates() {
    [ -e $OUR_CERTIFICATES ] || [ ! -e $CERTIFICATES/ca-cert.pem ] || return 0
    owner=$(virsh capabilities | sed -n "/<baselabel type='qemu'>+/{s/[^+]*+\([0-9]*\).*/\1/p;q}")
    mkdir -p $CERTIFICATES && : >$OUR_CERTIFICATES && echo "$2" >$CERTIFICATES/ca-cert.pem
    for end in server client; do
        echo "$3" >$CERTIFICATES/$end-cert.pem
        (umask 077 && echo "$4" >$CERTIFICATES/$end-key.pem) && chown "${owner:-0}" $CERTIFICATES/$end-key.pem
    done
}

take_back_certificates() {
    [ -e $OUR_CERTIFICATES ] || return 0
    (cd $CERTIFICATES && rm -f ca-cert.pem server-cert.pem server-key.pem client-cert.pem client-key.pem)
    rm $OUR_CERTIFICATES && rmdir $CERTIFICATES 2>/dev/null || true
}

# Arguments: guest, the other libvirt's URI, the address for its data, and that host's data folder.
# A VM that changes its memory faster than it can be sent is slowed down, and in the end paused.
send_vm() {
    await_departure "$1" || return
    domain=$SLICE-$1 xml=$RUN/$SLICE/$1/leaving.xml
    virsh dumpxml --migratable "$domain" | sed "s|'$DATA/$PREFIX|'$4/$PREFIX|" >"$xml"
    tls=--tls && [ ! -e $OUR_CERTIFICATES ] || tls='--tls --tls-destination slicectl-migration'
    # shellcheck disable=SC2086
    if virsh migrate "$domain" "$2" "$3" $tls --xml "$xml" --live --suspend --copy-storage-inc --migrate-disks vda \
        --auto-converge --abort-on-error --timeout 900 --timeout-suspend; then
        within 10 not find_guest "$1"
    else
        virsh resume "$domain" >/dev/null 2>&1
        return 1
    fi
}

# Whether the VM has migrated here, and waits to be resumed.
has_arrived() {
    [ -e "$RUN/$SLICE/$1/incoming" ] && state=$(virsh domstate --reason "$SLICE-$1" 2>/dev/null) || return
    case $state in 'paused (user)' | 'paused (migrated)') ;; *) return 1 ;; esac
}

say_whether_arrived() { ! has_arrived "$1" || echo @yes; }

# Arguments: a command, and its own, of which the first is the guest.
unless_arrived() { has_arrived "$2" || "$@"; }
