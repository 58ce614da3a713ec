# shellcheck shell=sh disable=SC2154
# A container's CPU, memory and processes, under either version of cgroups.
CGROUPS=/sys/fs/cgroup
MOST_PROCESSES=4096

is_unified() { [ -e $CGROUPS/cgroup.controllers ]; }

in_each_hierarchy() {
    if is_unified; then hierarchies=.; else hierarchies='cpu memory pids'; fi
    for hierarchy in $hierarchies; do echo "$CGROUPS/$hierarchy/$1"; done
}

# Those that we make ourselves, where there is no systemd.
cgroups_of() { in_each_hierarchy "${PREFIX%-}/${SLICE##*-}-$1"; }

weight_of() { echo $(($1 < 10 ? 1 : $1 > 100000 ? 10000 : $1 / 10)); }

# Arguments: guest, then its guaranteed and its most CPU, in thousandths of a core, and the same for memory, in MiB.
make_cgroups() {
    ! has_systemd || { limit_scope "$@" && return; }
    if is_unified; then limit_unified "$@"; else limit_separately "$@"; fi 2>/dev/null && return
    remove_cgroups "$1"
    note "$1" "CPU and memory are not limited, since the host does not let slicectl make cgroups"
}

# Keeps the options for the scope in which the guest will start.
limit_scope() {
    furnish "$1" limits "-p CPUWeight=$(weight_of "$2") -p CPUQuota=$(($3 / 10)).$(($3 % 10))% \
        -p MemoryLow=${4}M -p MemoryMax=${5}M -p MemorySwapMax=0 -p TasksMax=$MOST_PROCESSES"
    grep -qsx max $CGROUPS/slicectl.slice/memory.low ||
        systemctl set-property --runtime slicectl.slice MemoryLow=infinity 9<&-
}

limit_unified() (
    own=$(cgroups_of "$1")
    parent=${own%/*}
    mkdir -p "$own" && cd "$own" &&
        echo '+cpu +memory +pids' >$CGROUPS/cgroup.subtree_control &&
        echo '+cpu +memory +pids' >"$parent/cgroup.subtree_control" &&
        echo max >"$parent/memory.low" &&
        weight_of "$2" >cpu.weight &&
        echo "$(($3 * 100)) 100000" >cpu.max &&
        echo "${4}M" >memory.low && echo "${5}M" >memory.max && echo $MOST_PROCESSES >pids.max &&
        { [ ! -e memory.swap.max ] || echo 0 >memory.swap.max; }
)

limit_separately() (
    # shellcheck disable=SC2046
    set -- "$@" $(cgroups_of "$1")
    [ -e $CGROUPS/cpu/tasks ] && [ -e $CGROUPS/memory/tasks ] && [ -e $CGROUPS/pids/tasks ] &&
        mkdir -p "$6" "$7" "$8" &&
        echo $(($2 * 1024 / 1000)) >"$6/cpu.shares" && echo $(($3 * 100)) >"$6/cpu.cfs_quota_us" &&
        echo "${4}M" >"$7/memory.soft_limit_in_bytes" && echo "${5}M" >"$7/memory.limit_in_bytes" &&
        echo $MOST_PROCESSES >"$8/pids.max" &&
        { [ ! -e "$7/memory.memsw.limit_in_bytes" ] || echo "${5}M" >"$7/memory.memsw.limit_in_bytes"; } || exit
    read -r reserved <"$7/memory.soft_limit_in_bytes" # newer kernels take it, and forget it
    [ "$4" = "$5" ] || [ "$reserved" = $(($4 << 20)) ] ||
        note "$1" "its reserved memory is not reclaimed last, since the host's kernel does that only with cgroups v2"
)

# The one group that the guest may manage, which its systemd needs. It lies within those that hold its limits.
delegated_cgroup() {
    is_unified || set -- "$1" /unified
    if has_systemd; then parent=slicectl.slice/$SLICE-$1.scope; else parent=${PREFIX%-}/${SLICE##*-}-$1; fi
    delegated=$CGROUPS${2-}/$parent/guest
}

delegate_cgroup() {
    delegated_cgroup "$1"
    [ -n "$range" ] && { is_unified || [ -e $CGROUPS/unified/cgroup.procs ]; } && mkdir -p "$delegated" || return 0
    echo 1000 >"$delegated/cgroup.max.descendants" && echo 0 >"$delegated/cgroup.procs" &&
        (cd "$delegated" && chown "$uid:$gid" . cgroup.procs cgroup.threads cgroup.subtree_control)
}

# Moves the calling shell. Where there is a `tasks` file, it does so without a lock that takes many milliseconds.
join_cgroups() {
    delegated_cgroup "$1"
    for folder in $(cgroups_of "$1" && in_each_hierarchy "slicectl.slice/$SLICE-$1.scope") "$delegated"; do
        if [ -e "$folder/tasks" ]; then
            echo 0 >"$folder/tasks" || return
        elif [ -d "$folder" ]; then
            echo 0 >"$folder/cgroup.procs" || return
        fi
    done
}

remove_cgroups() {
    for folder in $(cgroups_of "$1") "$CGROUPS/unified/${PREFIX%-}/${SLICE##*-}-$1"; do
        [ ! -d "$folder" ] || within 10 find "$folder" -depth -type d -exec rmdir {} + 2>/dev/null ||
            { echo "$folder stays in use"; return 1; }
        [ ! -d "${folder%/*}" ] || rmdir "${folder%/*}" 2>/dev/null || true
    done
}
