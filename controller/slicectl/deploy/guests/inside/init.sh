# shellcheck shell=sh disable=SC2154,SC1091,SC3067
# A container's first process. It tells the host on file 3 when it is ready, and then makes way for systemd if it can.
. /.slicectl/settings

{ read -r _ && read -r many_users; } </proc/self/uid_map

# Arguments: a file, and its lines. On a full disk it is left as it was, and never empty or cut short.
supply() {
    file=$1 && shift
    [ -s "$file" ] || { printf '%s\n' "$@" >"$file.new" && mv "$file.new" "$file"; } && return
    rm -f "$file.new" && echo "its $file cannot be written: the disk may be full" >&2 && exit 1
}

# A root that borrows its programs starts empty. With only one id, every user is root.
furnish_empty_root() {
    mkdir -p /etc/pam.d /etc/sudoers.d /home /mnt /opt /srv /usr/local/bin /var/lib /var/log
    [ -e /var/run ] || { ln -s /run /var/run && mkdir -p /tmp /var/tmp && chmod 1777 /tmp /var/tmp && chmod 755 /; }
    for file in alternatives protocols services; do [ -L /etc/$file ] || [ -e /etc/$file ] || ln -s /.$file /etc/$file; done
    shell=/bin/bash && [ -x $shell ] || shell=/bin/sh
    set -- 100 101 65534 && [ -n "$many_users" ] || set -- 0 0 0
    supply /etc/passwd "root:x:0:0:root:/root:$shell" "sshd:x:$1:$3::/:/bin/false" "tcpdump:x:$2:$3::/:/bin/false" \
        "nobody:x:$3:$3::/:/bin/false"
    supply /etc/group root:x:0: "nogroup:x:$3:"
    [ -s /etc/shadow ] || (umask 077 && sed 's/:.*/:*:::::::/' /etc/passwd >/etc/shadow)
    [ -n "$ACCOUNT" ] || return 0 # of the first release, which keeps what it has
    supply /etc/pam.d/other 'auth sufficient pam_rootok.so' 'auth required pam_unix.so' 'account required pam_permit.so' \
        'password required pam_unix.so' 'session required pam_permit.so'
    supply /etc/sudoers "Defaults secure_path=$PATH" 'root ALL=(ALL:ALL) ALL' '@includedir /etc/sudoers.d'
    supply /etc/login.defs "ENV_PATH PATH=$PATH" "ENV_SUPATH PATH=$PATH" 'USERGROUPS_ENAB yes'
    # Setuid gives nothing where the program's owner is unknown.
    for program in sudo su; do
        [ ! -f /usr/bin/$program ] || [ -O /usr/bin/$program ] || {
            cp /usr/bin/$program /run/.$program && chmod 4755 /run/.$program && mount -n --bind /run/.$program /usr/bin/$program
        }
    done
}

host_key=/etc/ssh/ssh_host_ed25519_key
make_host_key() { [ -s $host_key ] || { rm -f $host_key && ssh-keygen -q -t ed25519 -N '' -f $host_key; }; }

serve_logins() {
    # Everyone comes through the relay, so a penalty for one would lock out all. An older sshd has none.
    exempt=-oPerSourcePenaltyExemptList=127.0.0.1
    grep -qs PerSourcePenalt /usr/sbin/sshd || exempt=
    make_host_key && /usr/sbin/sshd -f /dev/null -h $host_key $exempt -o AuthenticationMethods=publickey \
        -o StrictModes=no -o 'AuthorizedKeysFile /.slicectl/authorized_keys .ssh/authorized_keys' \
        -o 'Subsystem sftp internal-sftp'
} 3>&- >/var/log/sshd.log 2>&1

# Arguments: a unit's name, and its command.
add_unit() {
    printf '%s\n' '[Unit]' After=multi-user.target '[Service]' Type=exec RemainAfterExit=yes "ExecStart=/bin/sh -c '$2'" \
        >"/run/systemd/system/$1.service" && ln -s "../$1.service" /run/systemd/system/multi-user.target.wants
}

boot_systemd() {
    mkdir -p /run/systemd/system/multi-user.target.wants
    [ ! -e /.slicectl/routes ] || add_unit slicectl-routes 'exec sh /.slicectl/keep-routes'
    [ ! -e /.slicectl/services ] || add_unit slicectl 'until [ -e /.slicectl/begun ]; do sleep 1; done; sh /.slicectl/services'
    [ -s /etc/machine-id ] || tr -d - </proc/sys/kernel/random/uuid >/etc/machine-id
    [ ! -d /etc/cloud ] || : >/etc/cloud/cloud-init.disabled # it would look for a metadata service
    if [ -x /usr/sbin/sshd ]; then make_host_key; else tell_of_logins; fi
    echo ready >&3
    exec env container=slicectl /lib/systemd/systemd 3>&- >/dev/null 2>&1
}

tell_of_logins() {
    [ ! -e /.slicectl/authorized_keys ] ||
        echo "note no one can log in, since the SSH server did not start: see the guest's /var/log/sshd.log" >&3
}

[ ! -e /var/log/slicectl ] || rm -rf /var/log/slicectl
mkdir -p /etc/ssh /root /run/sshd /var/log
[ -z "$BORROWS_PROGRAMS" ] || furnish_empty_root
sh /.slicectl/set-up network contents 2>&1 3>&- | sed 's/^/note /' >&3
export LANG=C.UTF-8 # only now, since loading it slows each of the programs above

if [ -z "$BORROWS_PROGRAMS" ] && [ -x /lib/systemd/systemd ] && [ -e /sbin/init ]; then
    mount -t cgroup2 cgroup2 /sys/fs/cgroup && [ -w /sys/fs/cgroup/cgroup.procs ] && boot_systemd
    echo 'note its systemd does not boot, since the host gives it no cgroup' >&3
fi

nap=86400
if [ -e /.slicectl/authorized_keys ] || [ -n "$HAS_PEERS" ]; then
    serve_logins || tell_of_logins
    nap=5 # it may be ended, or installed later
fi
[ ! -e /.slicectl/routes ] || sh /.slicectl/keep-routes 3>&- >/dev/null 2>&1 &
trap 'setsid sh /.slicectl/services &' USR1
echo ready >&3
exec 3>&- >/dev/null 2>&1
while :; do
    sleep $nap & wait $!
    [ $nap != 5 ] || [ ! -x /usr/sbin/sshd ] || { read -r server </run/sshd.pid && kill -0 "$server"; } || serve_logins
done
