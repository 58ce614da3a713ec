# shellcheck shell=sh disable=SC2154
# Guests that are libvirt VMs. They are transient domains, so nothing but slicectl starts one.
SHUTDOWN_SECONDS=30

virsh() { command virsh --quiet --connect qemu:///system "$@" 9<&-; }

# Arguments: guest, the image's disk, MiB. An existing disk is kept.
make_disk() {
    folder=$DATA/$SLICE/$1.vm size=$3
    mkdir -p "$folder" && chmod 711 "$folder"
    about=$(qemu-img info --force-share "$2")
    format=$(echo "$about" | sed -n '/^file format: /{s///p;q}')
    least=$((($(echo "$about" | sed -n '/^virtual size: /{s/.*(\([0-9]*\) bytes)/\1/p;q}') + 1048575) / 1048576))
    if [ "$size" -lt $least ]; then
        size=$least
        note "$1" "the disk has $least MiB, the size of its image, and not the $3 MiB that were booked"
    fi
    case $2 in "$IMAGES"*) digest=${2#"$IMAGES"} && use_image "$folder" "${digest%/*}" ;; esac
    if [ -e "$folder/disk.qcow2" ]; then
        # It may have come from a host that keeps its images elsewhere.
        [ ! -L "$folder/image" ] || qemu-img rebase -u -f qcow2 -b "$2" -F "$format" "$folder/disk.qcow2"
        return
    fi
    qemu-img create -q -f qcow2 -b "$2" -F "$format" "$folder/new.qcow2" "${size}M"
    chmod 600 "$folder/new.qcow2" && mv "$folder/new.qcow2" "$folder/disk.qcow2"
}

# Arguments: guest, then its downloads. This is cloud-init's NoCloud disk.
make_seed() {
    own=$RUN/$SLICE/$1 seed=$DATA/$SLICE/$1.vm/seed.iso
    shift
    for name; do shift && set -- "$@" "$DATA/$SLICE/downloads/$name"; done
    [ ! -e "$DATA/$SLICE/downloads/manifest" ] || set -- "$@" "$DATA/$SLICE/downloads/manifest"
    rm -f "$seed"
    (umask 077 && genisoimage -quiet -output "$seed" -volid cidata -joliet -rational-rock -graft-points \
        "$own/user-data" "$own/meta-data" "$own/network-config" "slicectl/=$own/shared" "$@")
}

# It stays paused while its interfaces are still in the host's own network.
create_vm() {
    has_kvm || emulate "$1" "$RUN/$SLICE/$1/domain.xml"
    virsh create "$RUN/$SLICE/$1/domain.xml" --paused
}

has_kvm() { virsh domcapabilities --virttype kvm >/dev/null 2>&1; }

# Arguments: guest, its domain's file.
emulate() {
    sed -i 's/ type="kvm"/ type="qemu"/; s/ mode="host-model"/ mode="maximum"/' "$2"
    note "$1" "emulated, and so slow, since the host has no KVM"
    grep -q '<iommu ' "$2" || return 0
    sed -i 's|<vcpu>[0-9]*<|<vcpu>255<|; /<ioapic /d; /<iommu /,/<\/iommu>/d' "$2"
    note "$1" "255 cores, which is the most without KVM"
}

# Arguments: guest, then its guaranteed and its most CPU, in thousandths of a core.
# Memory is left alone: under cgroup v2, libvirt's soft limit throttles where it should protect.
limit_vm() {
    virsh schedinfo "$SLICE-$1" --live "cpu_shares=$(($2 < 20 ? 2 : $2 > 100000 ? 10000 : $2 / 10))" \
        global_period=100000 "global_quota=$(($3 * 100))" >/dev/null 2>&1 ||
        note "$1" "whole cores and no guaranteed share, since libvirt has no cgroups on the host"
}

# Arguments: guest, the tap of its eth0, then tap=port for each link.
release_vm() {
    guest=$1
    make_door "$guest" ip link set dev "$2" name door netns
    shift 2
    for pair; do
        inside ip link del dev "${pair#*=}" 2>/dev/null || true
        ip link set dev "${pair%=*}" netns "$SLICE" name "${pair#*=}"
    done
    virsh resume "$SLICE-$guest"
    rm -f "$RUN/$SLICE/$guest/incoming"
    record_process "$guest/process" "$(cat "/run/libvirt/qemu/$SLICE-$guest.pid")"
}

ask_to_shut_down() { ! is_vm "$1" || ! find_guest "$1" || virsh shutdown "$SLICE-$1" >/dev/null 2>&1 || true; }

# All of a script's VMs share one deadline.
await_shutdown() {
    ask_to_shut_down "$1"
    deadline=${deadline:-$(($(date +%s) + SHUTDOWN_SECONDS))}
    while find_guest "$1" && [ "$(date +%s)" -lt "$deadline" ]; do sleep 0.2; done
}

destroy_vm() {
    if [ -e "/run/libvirt/qemu/$SLICE-$1.pid" ]; then
        complaint=$(virsh destroy "$SLICE-$1" 2>&1) || within 5 test ! -e "/run/libvirt/qemu/$SLICE-$1.pid" ||
            { echo "VM $1 does not stop: $complaint"; return 1; }
    fi
}
