# shellcheck shell=sh
# Where the host has systemd, what outlives a script runs in a scope of its own. Otherwise it would end with our
# login, or hold up a shutdown.

has_systemd() { [ -d /run/systemd/system ] && is_root; }

# Arguments: the scope's name, then options of systemd-run. Sets `in_scope` to the words that run a command in it.
prepare_scope() {
    in_scope=
    has_systemd || return 0
    # The first process of a PID namespace ignores SIGTERM. Delegation keeps one process's OOM from ending the rest.
    in_scope="systemd-run --quiet --scope --collect --description=$SLICE-$1 --unit=$SLICE-$1"
    shift
    in_scope="$in_scope --property=KillSignal=SIGKILL --property=Delegate=yes $*"
    ! systemd-run --expand-environment=no --version >/dev/null 2>&1 || in_scope="$in_scope --expand-environment=no"
}

# It would go by itself, but perhaps not before its name is wanted again.
end_scope() { ! has_systemd || systemctl stop "$SLICE-$1.scope" 2>/dev/null 9<&- || true; }
