# An adapter that is broken in the way that its first argument names.
echo "starting $1" >&2
greet() {
	[ -z "$GREETED" ] || return 0 # by an adapter that this one takes over from
	read -r _
	echo "{\"event\":\"done\",\"version\":1,\"name\":\"broken\",\"clock\":\"${1:-virtual}\"}"
}
answer_all() { while read -r _; do printf '%s\n' "$@"; done; }
done='{"event":"done"}'
npdu='{"event":"npdu","data":"81"}'
endless() { tr '\0' "$1" </dev/zero; }

case $1 in
exits-at-once) exit 7 ;;
exits) greet; read -r _; echo "out of buffers" >&2; exit 7 ;;
crashes) greet; read -r _; kill -s KILL $$ ;;
closes-stdout) greet; exec sleep 600 >&- ;;
never-greets) exec sleep 600 ;;
hangs) greet; exec sleep 600 ;;
garbage) greet; answer_all "$(printf 'Welcome to \033[31mTP4')" ;;
bad-hex) greet; answer_all '{"event":"npdu","data":"8"}' "$done" ;;
endless-line) greet; read -r _; endless x ;;
floods) greet; read -r _; yes "$npdu" ;;
floods-blanks) greet; read -r _; yes "" ;;
floods-large) greet; read -r _; yes "{\"event\":\"npdu\",\"data\":\"$(endless 0 | head -c 60000)\"}" ;;
floods-real) greet real; yes "$npdu" ;;
floods-stderr) greet; yes "$(printf 'chatter \033[2J')" >&2 ;;
version-2) read -r _; echo '{"event":"done","version":2,"clock":"virtual"}' ;;
no-clock) read -r _; echo '{"event":"done","version":1}' ;;
done-twice) greet; answer_all "$done" "$done" ;;
done-unasked) greet real; yes "$done" ;;
wakes-in-past) greet; answer_all '{"event":"done","wake":-1}' ;;
wakes-at-once) greet; answer_all '{"event":"done","wake":0}' ;;
mute) greet; answer_all "$done" ;;
malformed) greet; answer_all "$npdu" "$done" ;;
refuses) greet; answer_all '{"event":"done","error":"no licence"}' ;;
# Writes its own and a grandchild's process id to the file $2, and ignores every request to exit.
stubborn) trap '' TERM HUP; sleep 600 & echo "$$ $!" >"$2"; greet; sleep 600 ;;
deserts) sleep 600 & echo "$$ $!" >"$2"; greet; read -r _; exit 7 ;;
esac
