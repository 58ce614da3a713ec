# shellcheck shell=sh
# The kernel drops an interface's routes when it goes down. This puts ours back when it comes up, and at no other time.
PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin

restore() { sed -n "/ dev $1 /s/^/route add /p" /.slicectl/routes | ip -force -batch -; }

mkdir -p /run/slicectl-down && cd /run/slicectl-down || exit
while :; do
    ip -o monitor link | while read -r _ device flags _; do
        device=${device%%[@:]*}
        case $device:$flags in
            eth*[,\<]UP[,\>]*) [ ! -e "$device" ] || { rm "$device" && restore "$device"; } ;;
            eth*) : >"$device" ;;
        esac
    done
    sleep 30 # iproute2 may be installed later
done
