# shellcheck shell=sh
# The files of guests that ended without being deleted. Each guest's are one folder, beside those of the slices.

# One rename, so that a crash leaves the files in one place or the other.
set_aside() {
    halt_guest "$1"
    for folder in "$1" "$1.vm"; do
        [ -d "$DATA/$SLICE/$folder" ] || continue
        mv -T "$DATA/$SLICE/$folder" "$DATA/${PREFIX}aside-${SLICE##*-}-$folder-$(cut -c1-8 /proc/sys/kernel/random/uuid)"
    done
}
