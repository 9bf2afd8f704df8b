# breaks-later.sh DIR for-good|again RESETS FAULT COMMAND...
#
# An adapter that is COMMAND for so many resets, and then broken.sh FAULT. Once it is
# started anew, it is broken from the start (for-good) or does the same (again).
# It keeps a child, lists its processes in DIR/pids, and makes DIR/broken when it breaks.
dir=$1 how=$2 resets=$3 fault=$4
shift 4
sleep 600 >/dev/null &
echo "$$ $!" >>"$dir/pids"

if [ "$how" = again ] || [ ! -e "$dir/broken" ]; then
	while read -r line; do
		case $line in *'"reset"'*) [ $((resets -= 1)) -lt 0 ] && : >"$dir/broken" && break ;; esac
		printf '%s\n' "$line"
	done | "$@"
	echo '{"event":"done"}'
	export GREETED=yes
fi
exec sh ../../harness/iut/testdata/broken.sh "$fault"
