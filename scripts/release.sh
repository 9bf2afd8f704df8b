#!/bin/sh
# Builds a release archive for each platform, and SHA256SUMS.
#
#   scripts/release.sh [VERSION [DIR]]
#
# VERSION defaults to what `git describe` says, and DIR to dist/ in the checkout.
# PLATFORMS, a list of GOOS/GOARCH, replaces the usual ones.
set -eu

fail() {
	echo "release.sh: $*" >&2
	exit 2
}

root=$(CDPATH='' cd -- "$(dirname -- "$0")/.." && pwd)
platforms=${PLATFORMS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}
version=${1:-$(git -C "$root" describe --tags --always --dirty 2>/dev/null || true)}
case $version in
'') fail "this is no git checkout, so give a version: release.sh VERSION [DIR]" ;;
-* | *[!0-9A-Za-z.+_-]*) fail "usage: release.sh [VERSION [DIR]], with a version such as v1.2.0" ;;
esac
[ $# -le 2 ] || fail "usage: release.sh [VERSION [DIR]]"

sum=sha256sum
command -v $sum >/dev/null || sum='shasum -a 256'
tools="go tar ${sum%% *}"
case $platforms in *windows/*) tools="$tools zip" ;; esac
for tool in $tools; do
	command -v "$tool" >/dev/null || fail "$tool is not installed"
done

out=${2:-$root/dist}
mkdir -p -- "$out"
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
trap 'exit 130' HUP INT TERM
mkdir "$stage/archives"

for platform in $platforms; do
	os=${platform%/*} arch=${platform#*/}
	name=atnconform-$version-$os-$arch
	echo "building $name" >&2
	mkdir -p "$stage/$name/examples/c" "$stage/$name/features"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go -C "$root" build -trimpath \
		-ldflags "-s -w -X main.release=$version" -o "$stage/$name/" ./cmd/atnconform
	cp -R "$root/README.md" "$root/docs" "$stage/$name/"
	cp "$root"/features/*.feature "$stage/$name/features/"
	cp -R "$root/examples/gate" "$stage/$name/examples/"
	(cd "$root/examples/c" && cp -R README.md Makefile tp4.pics.yaml kit tp4 "$stage/$name/examples/c/")
	case $os in
	windows) (cd "$stage" && zip -qrX "archives/$name.zip" "$name") ;;
	*) COPYFILE_DISABLE=1 tar -C "$stage" -czf "$stage/archives/$name.tar.gz" "$name" ;;
	esac
done

# Nothing reaches DIR until every platform has been built.
(cd "$stage/archives" && $sum atnconform-* >SHA256SUMS && cat SHA256SUMS)
mv -- "$stage"/archives/* "$out/"
