#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
#
# usage: run.sh [SECONDS [TARGET]...]
#
# Fuzz each target for SECONDS of CPU time. Without them, make a short pass from a fixed seed.
# An input that fails is kept in build/fuzz/. To repeat it: build/fuzz/bin/TARGET FILE.
. tests/tap.sh

# fuzz PROGRAM ARGUMENT...: libFuzzer's own limit is by the clock, which a busy machine wastes.
# shellcheck disable=SC2317 # ok calls it
fuzz()
{
	if [ -z "$seconds" ]; then
		"$@" -seed=1 -runs=5000
		return
	fi
	spawn "$@"
	while awk -v ticks=$((seconds * $(getconf CLK_TCK))) \
		'{ exit $3 == "Z" || $14 + $15 >= ticks }' "/proc/$!/stat" 2>/dev/null; do
		sleep 1
	done
	tap_jobs=
	kill -USR1 $! 2>/dev/null
	wait $!
}

seconds=${1-}
[ $# = 0 ] || shift
# shellcheck disable=SC2046 # a list of words
[ $# -gt 0 ] || set -- $(basename -s .c tests/fuzz/targets/*.c)

for target; do
	mkdir "$tmp/$target"
	[ ! -d "tests/fuzz/corpus/$target" ] || cp "tests/fuzz/corpus/$target"/* "$tmp/$target"
	ok "fuzzing finds nothing in $target" fuzz "build/fuzz/bin/$target" -timeout=60 \
		-len_control=20 -print_final_stats=1 -artifact_prefix="build/fuzz/$target-" \
		"$tmp/$target"
	awk '$3 == "cov:" { edges = $4 }
		/number_of_executed_units/ { print "# " $2 " inputs reached " edges " edges" }' \
		"$tmp/tap.log"
done
done_testing
