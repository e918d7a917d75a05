#!/usr/bin/env bash
# Usage: scripts/contributors/bisect.sh GOOD_REV BAD_REV [OPTIONS OF csym-bench compare...]
# Finds the commit that brought a regression. It compares the two revisions, takes the worst case,
# and halves the commits between them until that case has got halfway to its final figure.
# `scripts/results.sh steps` prints this command for each step of a history. Exits with 1 if the
# two revisions show no regression.
set -euo pipefail
# shellcheck source=scripts/lib/common.sh
. "$(dirname "$(readlink -f "$0")")/../lib/common.sh"
offer_help "$@"
[ $# -ge 2 ] || die 2 "name a good and a bad revision (see --help)"
ensure_packages git
[[ " $* " != *" --measure"[\ =]instructions" "* ]] || ensure_packages valgrind
good=$(commit_of "$1")
bad=$(commit_of "$2")
shift 2
mapfile -t commits < <(git -C "$root" rev-list --first-parent --ancestry-path --reverse "$good..$bad")
[ ${#commits[@]} -gt 0 ] || die 2 "the good revision must be an ancestor of the bad one"

build_harness
make_scratch
out=$builds/bisection
rm -rf "$out"
mkdir -p "$out/good/lib"

describe() {
    git -C "$root" log -1 --format='%h %s' "$1"
}
build_commit() {
    check_out "$1" && try_build "$scratch/source" "$out/tried" csym -DCSYM_HARNESS=OFF -DCSYM_PROGRAMS=OFF
}
compare() {
    "$bench" compare "$out/good" "$out/tried" "$@" --csv "$out/compare.csv" >"$out/compare.txt" 2>&1
}

say "Comparing $(describe "$good") with $(describe "$bad")"
build_commit "$good" || die 3 "the good revision does not build: see $out/tried/build.log"
cp -L "$out/tried/lib/libcsym.so" "$out/good/lib"
build_commit "$bad" || die 3 "the bad revision does not build: see $out/tried/build.log"
status=0
compare "$@" || status=$?
[ "$status" != 0 ] || die 1 "no regression between them:"$'\n'"$(cat "$out/compare.txt")"
[ "$status" = 1 ] || die "$status" "$(cat "$out/compare.txt")"
results narrow --output "$out/accepted.txt" -- "$out/compare.csv" >"$out/options.txt"
mapfile -t narrowed <"$out/options.txt"
options=()
for word in "$@"; do
    [ "$word" = --quick ] || options+=("$word")
done

# The last of the list is always bad, and the one before its first is good.
skipped=()
while [ ${#commits[@]} -gt 1 ]; do
    middle=$(((${#commits[@]} - 1) / 2)) status=0
    commit=${commits[middle]}
    build_commit "$commit" || status=3
    [ "$status" != 0 ] || compare "${options[@]}" "${narrowed[@]}" --accept "$out/accepted.txt" || status=$?
    if [ "$status" = 1 ]; then
        verdict=bad commits=("${commits[@]:0:middle+1}")
    elif [ "$status" = 0 ] && grep -q ' 0 stayed inconclusive' "$out/compare.txt"; then
        verdict=good commits=("${commits[@]:middle+1}") good=$commit
    else
        verdict=skipped commits=("${commits[@]:0:middle}" "${commits[@]:middle+1}") skipped+=("$commit")
    fi
    say "$verdict: $(describe "$commit")"
done

echo "The first bad commit is $(describe "${commits[0]}")"
for commit in "${skipped[@]}"; do
    if git -C "$root" merge-base --is-ancestor "$good" "$commit" &&
        git -C "$root" merge-base --is-ancestor "$commit" "${commits[0]}"; then
        echo "or one that gave no verdict: $(describe "$commit")"
    fi
done
