#!/bin/sh
# Runs at each boot. Its arguments are further packages. After the first, systemd starts it all.
set -eu
[ ! -e /local/installed ] || exit 0
export DEBIAN_FRONTEND=noninteractive
apt-get -qq update
apt-get -qq install --no-install-recommends frr "$@"

sed -i 's/^ospfd=no/ospfd=yes/' /etc/frr/daemons
echo 'watchfrr_options=--restart-timeout=180' >>/etc/frr/daemons # or a slow host never loads frr.conf
{
    echo 'ip forwarding'
    for device in /sys/class/net/eth[1-9]*; do
        printf 'interface %s\n ip ospf area 0\n ip ospf network point-to-point\n ip ospf hello-interval 1\n' "${device##*/}"
    done
    printf 'router ospf\n ospf router-id %s\n' "$(getent ahostsv4 "$(hostname)" | awk '{ print $1; exit }')"
} >/etc/frr/frr.conf
systemctl restart frr

[ ! -d /var/www/html ] || echo "Served by $(geni-get client_id)" >/var/www/html/index.html
touch /local/installed
