# shellcheck shell=sh
# As on Emulab. The controller puts a function `answer` before this, which knows the guest's own values.
KNOWN='client_id manifest key certificate user_urn slice_urn slice_email control_mac'

[ "${1-}" != -n ] || shift # nothing is cached
case ${1-} in
    key) cat /.slicectl/key ;;
    manifest) cat /.slicectl/manifest 2>/dev/null || cat /.downloads/manifest ;;
    commands) echo "$KNOWN param" | tr ' ' '\n' ;;
    param*) answer "$@" || { echo "geni-get: the request has no such parameter" >&2 && exit 1; } ;;
    *) answer "$@" || { echo "usage: geni-get WORD, one of: $KNOWN, or geni-get param NAME" >&2 && exit 2; } ;;
esac
